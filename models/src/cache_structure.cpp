#include "models/cache_structure.hpp"

#include <algorithm>

#include "models/policy_facts.hpp"
#include "models/shards.hpp"

namespace cachechain {

bool is_frozen(const CacheSystem& system, std::size_t k) {
  const Cache& cache = system.caches()[k];
  const bool stores = cache.policy != Policy::fixed && cache.delivery.value() > 0;
  const bool loses = cache.expiry.any() || system.demand().invalidations.value() > 0;
  return cache.capacity == 0 || (!stores && !loses);
}

bool is_saturated(const CacheSystem& system, std::size_t k) {
  return !is_frozen(system, k) && !has_workload_features(system.features()) &&
         system.slots(k) >= requested_from(system, k) &&
         traits_of(system.caches()[k].policy).fills_up;
}

bool is_churning(const CacheSystem& system, std::size_t k) {
  return !is_frozen(system, k) && !is_saturated(system, k);
}

bool keeps_cyclic_order(IrmSystem system, std::size_t k) {
  return is_churning(system, k) && system.caches()[k].policy == Policy::fifo &&
         system.slots(k) >= 2 && system.slots(k) + 1 == system.popularity().requested();
}

bool needs_search(const CacheSystem& system, std::size_t k) {
  return !is_frozen(system, k) && (has_workload_features(system.features()) ||
                                   !traits_of(system.caches()[k].policy).countable);
}

bool some_churn_needs_search(const CacheSystem& system) {
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_churning(system, k) && needs_search(system, k)) {
      return true;
    }
  }
  return false;
}

bool may_keep_start(IrmSystem system, std::size_t k) {
  return keeps_cyclic_order(system, k) ||
         (is_churning(system, k) && !traits_of(system.caches()[k].policy).forgets_start);
}

bool forgets_start(IrmSystem system) {
  std::size_t churning = 0;
  bool lossless_fifo = false;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (may_keep_start(system, k)) {
      return false;
    }
    if (is_churning(system, k)) {
      const Cache& cache = system.caches()[k];
      ++churning;
      lossless_fifo |= cache.policy == Policy::fifo && cache.capacity > 1 && cache.delivery == 1;
    }
  }
  return churning < 2 || !lossless_fifo;
}

bool draws_frozen_contents(const CacheSystem& system) {
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_frozen(system, k) && system.slots(k) > 0 &&
        system.slots(k) < system.popularity().size()) {
      return system.start().kind == Start::Kind::random;
    }
  }
  return false;
}

bool may_end_in_different_classes(IrmSystem system) {
  std::size_t churning = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    churning += is_churning(system, k) ? 1 : 0;
  }
  // A lone cache whose states can be counted has the same long-run values in each of its classes.
  return draws_frozen_contents(system) || some_churn_needs_search(system) ||
         (churning >= 2 && !forgets_start(system));
}

bool can_become_empty(const CacheSystem& system) {
  const bool all_are_invalidated = system.demand().invalidations.value() > 0 &&
                                   system.popularity().requested() == system.popularity().size();
  return std::ranges::all_of(system.caches(), [&](const Cache& cache) {
    return cache.capacity == 0 ||
           (traits_of(cache.policy).countable && (all_are_invalidated || cache.expiry.any()));
  });
}

std::optional<Policy> own_rule_in(const CacheSystem& system) {
  const auto found = std::ranges::find_if(
      system.caches(), [](const Cache& cache) { return facts_of(cache.policy).own.has_value(); });
  return found == system.caches().end() ? std::nullopt : std::optional(found->policy);
}

std::string cache_hit_name(std::size_t k) { return "cache_hit_" + std::to_string(k + 1); }

}  // namespace cachechain
