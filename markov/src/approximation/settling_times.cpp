#include "markov/settling_times.hpp"

#include <algorithm>

#include "markov/caches/reduction.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/lone_cache.hpp"

namespace cachechain {

std::optional<std::vector<double>> settling_times(const CacheSystem& system) {
  // A smaller cache, or one that holds nearly everything, has slow changes that the times leave
  // out.
  constexpr std::uint64_t least_capacity = 100;
  constexpr double least_contents_per_place = 1.25;
  if (!Features().covers(system.features())) {
    return std::nullopt;
  }
  const CacheList churning = churning_caches(system);
  const auto has_times = [&](std::size_t k) {
    const Cache& cache = system.caches()[k];
    return !why_no_table(cache.policy) && cache.capacity >= least_capacity &&
           least_contents_per_place * cache.capacity <= system.popularity().requested();
  };
  const auto has_formula = [&](std::size_t k) {
    return traits_of(system.caches()[k].policy).has_formula();
  };
  if (!std::ranges::all_of(churning, has_times) || std::ranges::all_of(churning, has_formula)) {
    return std::nullopt;
  }
  std::vector<double> times(system.caches().size());
  try {
    for (const std::size_t k : churning) {
      const LoneCache alone = approximate_alone(system, k);
      times[k] = settling_time(alone.fitted, alone.catalogue.nodes());
    }
  } catch (const NoAnswer&) {
    return std::nullopt;
  }
  return times;
}

}  // namespace cachechain
