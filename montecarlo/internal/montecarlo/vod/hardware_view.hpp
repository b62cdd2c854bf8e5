#pragma once

#include <string>
#include <vector>

#include "cachechain/base/results.hpp"
#include "cachechain/models/vod_system.hpp"
#include "cachechain/montecarlo/estimate.hpp"

namespace cachechain {

/// Plays the first replication again, really copying each block of `block_bytes` into the cache and
/// out to its viewers, and times the measured `rounds`. Gives the table "hardware". Unlike every
/// other result it depends on the machine and the moment.
Table measure_hardware(const VodSystem& system, Rounds rounds, std::uint64_t seed,
                       std::size_t block_bytes, Estimate& estimate);

}  // namespace cachechain
