#pragma once

#include <cmath>

#include "cachechain/models/cache_system.hpp"
#include "montecarlo/src/alias_table.hpp"
#include "montecarlo/src/experiment.hpp"

namespace cachechain {

// Both samplers use the streams alike and so give the same numbers. Request n takes word n of the
// request stream, and word n of each cache's stream: its high half decides the delivery and its low
// half the victim.

enum class SamplerPath { fastest, scalar };

/// Request-by-request sampling of a system without delays.
Experiment sampler_experiment(const CacheSystem& system, SamplerPath path = SamplerPath::fastest);

/// A request arrives if the high half of its word is below this.
inline std::uint64_t delivery_threshold(const Cache& cache) {
  return std::llround(cache.delivery.value() * 0x1p32);
}

inline bool needs_words(const Cache& cache) {
  return cache.delivery.value() < 1 ||
         (cache.policy != Policy::lru && cache.policy != Policy::fifo &&
          cache.policy != Policy::fixed);
}

/// The most replications that `sample_in_lanes` does in one call.
constexpr std::size_t sampler_lanes = 8;
/// Whether the caches are small enough to be searched slot by slot.
bool fits_in_lanes(const CacheSystem& system);
void sample_in_lanes(const CacheSystem& system, const AliasTable& requests, const RunOrder& order,
                     std::uint64_t first, std::span<Replication> replications);

}  // namespace cachechain
