#pragma once

#include "cachechain/models/cache_system.hpp"
#include "cachechain/montecarlo/estimate.hpp"

namespace cachechain {

/// Estimates the long-run metrics from independent replications.
Estimate simulate(const CacheSystem& system, const SimulationOptions& options = {});

}  // namespace cachechain
