#include "src/formulas/formulas.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/approximation.hpp"

namespace cachechain {

namespace {

bool is_as_lru(const Cache& cache) {
  return traits_of(cache.policy).formula == PolicyTraits::Family::lru;
}

// In operations. The product form takes too few to count.
double formula_work(const CacheSystem& system) {
  const std::vector<Cache>& caches = system.caches();
  if (caches.size() == 1) {
    return is_as_lru(caches[0]) ? 4e4 * system.contents() : 0;
  }
  return (caches[0] == caches[1] ? 3e4 : 6e4) * system.contents() *
         ((caches[0].capacity + 2.0) * (caches[1].capacity + 2.0) + 40);
}

}  // namespace

bool has_formula(const CacheSystem& system) {
  const std::vector<Cache>& caches = system.caches();
  return caches.size() == 1 ? traits_of(caches[0].policy).formula != PolicyTraits::Family::none
                            : caches.size() == 2 && std::ranges::all_of(caches, is_as_lru);
}

bool formula_is_in_reach(const CacheSystem& system, const SolveOptions& options) {
  return has_formula(system) && formula_work(system) <= options.max_work;
}

ContentMisses formula_misses(const CacheSystem& system, const SolveOptions& options) {
  require_work(
      formula_work(system),
      fmt::format("the integral for {} among {} contents",
                  counted(system.caches().size(), "LRU cache"), grouped(system.contents())),
      inexact_remedy(system), options);
  if (system.caches().size() == 2) {
    return lru_pair_misses(system, options);
  }
  const Cache& cache = system.caches().front();
  ContentMisses misses = is_as_lru(cache)
                             ? lru_misses(system.popularity(), cache.capacity, options.tolerance)
                             : product_form_misses(system.popularity(), cache.capacity);
  const double lost = cache.delivery.complement().value();
  for (double& miss : misses.by_content) {
    miss = lost + cache.delivery.value() * miss;
  }
  return misses;
}

void require_work(double operations, std::string_view what, std::string_view remedy,
                  const SolveOptions& options) {
  if (operations > options.max_work) {
    throw Refused(
        fmt::format("{} takes about {:.0e} operations, over the limit of {:.0e} (--max-work); {}",
                    what, operations, options.max_work, remedy));
  }
}

}  // namespace cachechain
