#pragma once

#include <utility>

#include "src/caches/list_steps.hpp"

namespace cachechain {

inline void random_after(CacheState& cache, Content content, const RuleSetup& setup,
                         const TakeOutcome& take) {
  if (cache.holds(content)) {
    take(cache, 1);
    return;
  }
  store_after_drawing(cache, content, setup, take,
                      [](std::size_t /*place*/, std::size_t count) { return Rational(1, count); });
}

}  // namespace cachechain
