#pragma once

#include "src/caches/rules/lru.hpp"

namespace cachechain {

/// The victim is among the j newest of n if all K draws are, which has probability (j / n)^K.
inline void sampled_lru_after(CacheState& cache, Content content, const RuleSetup& setup,
                              const TakeOutcome& take) {
  if (cache.holds(content)) {
    lru_step(cache, content, setup);
    take(cache, 1);
    return;
  }
  const auto ways = [&](std::size_t among) { return Integer(pow(Integer(among), setup.count)); };
  store_after_drawing(cache, content, setup, take, [&](std::size_t place, std::size_t count) {
    return Rational(Integer(ways(place + 1) - ways(place)), ways(count));
  });
}

}  // namespace cachechain
