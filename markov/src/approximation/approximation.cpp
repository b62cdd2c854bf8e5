#include "src/approximation/approximation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "markov/caches/reduction.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/following/one_content.hpp"
#include "src/approximation/lone_cache.hpp"
#include "src/approximation/several_caches.hpp"

namespace cachechain {
namespace {

ContentMisses lone_misses(IrmSystem system, const ContentTerms& terms) {
  const Cache& cache = system.caches().front();
  const LoneCache alone = approximate_alone(system, 0);
  AtNodes misses = alone.fitted.misses;
  for (double& miss : misses) {
    miss = cache.delivery.complement().value() + cache.delivery.value() * miss;
  }
  return {.by_term = alone.catalogue.by_term(terms, misses, 1)};
}

}  // namespace

std::vector<CharacteristicTime> characteristic_times(const CacheSystem& system,
                                                     const CacheList& caches) {
  std::vector<CharacteristicTime> times;
  for (const std::size_t k : caches) {
    const Cache& cache = system.caches()[k];
    const FittedTable fitted = approximate_alone(system, k).fitted;
    for (std::size_t l = 0; l < fitted.loads.size(); ++l) {
      const StageList& list = fitted.table.lists[l];
      times.push_back({.cache = k + 1,
                       .list = list.name,
                       .length = fitted.loads[l].length,
                       .time = list.time / cache.delivery.value()});
    }
  }
  return times;
}

std::optional<std::string> why_no_approximation(IrmSystem system) {
  for (const Cache& cache : system.caches()) {
    if (const std::optional<std::string> reason = why_no_table(cache.policy)) {
      return fmt::format("{} has no approximation: {}", name_of(cache.policy), *reason);
    }
  }
  if (system.caches().size() > most_approximated_caches) {
    return fmt::format("the approximation takes at most {} caches that replace their contents",
                       most_approximated_caches);
  }
  return std::nullopt;
}

bool is_followed_by_places(IrmSystem system) {
  const std::vector<Cache>& caches = system.caches();
  return caches.size() >= 2 && caches.size() <= most_followed_caches &&
         std::ranges::all_of(
             caches, [](const Cache& cache) { return traits_of(cache.policy).has_formula(); });
}

ContentMisses approximate_misses(IrmSystem system, const ContentTerms& terms) {
  ContentMisses misses;
  if (system.caches().size() == 1) {
    misses = lone_misses(system, terms);
  } else if (is_followed_by_places(system)) {
    misses = followed_misses(system, terms);
  } else {
    misses = sampled_misses(system, terms);
    misses.error = excess_noise(misses.error);
  }
  for (double& miss : misses.by_term) {
    miss = std::clamp(miss, 0.0, 1.0);
  }
  return misses;
}

}  // namespace cachechain
