#pragma once

#include <cmath>

#include "models/assumptions.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/alias_table.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

// Both samplers use the streams alike and so give the same numbers. Request n takes word n of the
// request stream, and word n of each cache's stream: its high half decides the delivery and its low
// half the victim.

/// Samples up to `sampler_lanes` replications at once, one in each lane of a vector.
using LaneSampler = void (*)(const CacheSystem& system, const AliasTable& requests,
                             const RunOrder& order, std::uint64_t first,
                             std::span<Replication> replications);
constexpr std::size_t sampler_lanes = 8;
/// One for each instruction set that this processor has, widest first.
std::vector<LaneSampler> lane_samplers();
/// Whether the caches are small enough to be searched slot by slot.
bool fits_in_lanes(IrmSystem system);

/// Request-by-request sampling of a system without delays. A null `in_lanes` forces the scalar
/// path.
Experiment sampler_experiment(const CacheSystem& system,
                              LaneSampler in_lanes = lane_samplers().front());

/// A request arrives if the high half of its word is below this.
inline std::uint64_t delivery_threshold(const Cache& cache) {
  return std::llround(cache.delivery.value() * 0x1p32);
}

inline bool needs_words(const Cache& cache) {
  return cache.delivery.value() < 1 || !traits_of(cache.policy).deterministic;
}

}  // namespace cachechain
