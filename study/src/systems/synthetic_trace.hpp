#pragma once

#include <filesystem>

#include "cachechain/models/demand.hpp"
#include "cachechain/montecarlo/estimate.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// The file of `--write-trace`, or an empty path. Refuses it, before the work, if it cannot be
/// written or the demand is no fitted traffic.
std::filesystem::path synthetic_trace_file(const Settings& settings, const Demand& demand);

/// Writes the requests that the Monte Carlo simulator measures in the first run of this estimate.
/// It has an id on each line or, with sizes or times, the columns "time", "id" and "size". A note
/// of the estimate then says so.
void write_synthetic_trace(const std::filesystem::path& file, const Demand& demand,
                           Estimate& estimate);

}  // namespace cachechain
