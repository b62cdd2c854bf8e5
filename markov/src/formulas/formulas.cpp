#include "markov/src/formulas/formulas.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cachechain {

bool has_formula(const CacheSystem& system) {
  const auto count = [&](Policy policy) {
    return std::ranges::count(system.caches(), policy, &Cache::policy);
  };
  return system.caches().size() == 1
             ? count(Policy::lru) + count(Policy::fifo) + count(Policy::random) == 1
             : system.caches().size() == 2 && count(Policy::lru) == 2;
}

ContentMisses formula_misses(const CacheSystem& system, const SolveOptions& options) {
  if (system.caches().size() == 2) {
    return lru_pair_misses(system, options);
  }
  const Cache& cache = system.caches().front();
  ContentMisses misses = cache.policy == Policy::lru
                             ? lru_misses(system.popularity(), cache.capacity, options)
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
