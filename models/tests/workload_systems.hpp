#pragma once

#include "every_policy.hpp"

namespace cachechain {

struct WorkloadMix {
  bool sizes = false;
  bool expiry = false;
  bool invalidations = false;
};

inline CacheSystem with_sizes(const CacheSystem& system, std::vector<Bytes> sizes) {
  Demand demand = system.demand();
  demand.sizes = std::move(sizes);
  return system.with_demand(demand);
}

inline CacheSystem with_invalidations(const CacheSystem& system, const Probability& share) {
  Demand demand = system.demand();
  demand.invalidations = share;
  return system.with_demand(demand);
}

inline CacheSystem with_expiry(const CacheSystem& system, const Expiry& expiry) {
  std::vector<Cache> caches = system.caches();
  for (Cache& cache : caches) {
    cache.expiry = expiry;
  }
  return system.with_caches(caches);
}

/// At least one of the features.
inline WorkloadMix any_mix() {
  const std::size_t bits = any_of(1, 7);
  return {(bits & 1) != 0, (bits & 2) != 0, (bits & 4) != 0};
}

/// A time to live, an idle time, or both.
inline Expiry any_exponential_expiry() {
  const std::size_t timers = any_of(1, 3);
  Expiry expiry{.law = Expiry::Law::exponential};
  expiry.ttl = timers != 2 ? std::optional<Number>(any_of(2, 9)) : std::nullopt;
  expiry.idle = timers != 1 ? std::optional<Number>(any_of(2, 9)) : std::nullopt;
  return expiry;
}

/// Any timers are exponential, so that the system has a chain. With sizes it starts empty, and a
/// content may be larger than a cache.
inline CacheSystem with_any_workload(CacheSystem system, const WorkloadMix& mix) {
  Demand demand = system.demand();
  demand.request_rate = any_of(1, 2);
  demand.invalidations = Probability(mix.invalidations ? any_of(1, 4) : 0, 10);
  if (mix.sizes) {
    system = system.with_start({});
    for (std::size_t count = any_of(1, system.contents()); demand.sizes.size() < count;) {
      demand.sizes.push_back({any_of(1, 3)});
    }
  }
  system = system.with_demand(demand);
  return mix.expiry ? with_expiry(system, any_exponential_expiry()) : system;
}

}  // namespace cachechain
