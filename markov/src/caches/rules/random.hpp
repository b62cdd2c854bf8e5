#pragma once

#include "src/caches/rules/fifo.hpp"

namespace cachechain {

inline RuleOutcomes random_after(CacheState cache, Content content, const RuleSetup& setup) {
  if (cache.holds(content) || cache.size() < setup.capacity) {
    return surely<fifo_step>(std::move(cache), content, setup);
  }
  RuleOutcomes outcomes(setup.capacity, {std::move(cache), Rational(1) / setup.capacity});
  for (std::size_t victim = 0; victim < setup.capacity; ++victim) {
    outcomes[victim].state.held[0][victim] = {content};
  }
  return outcomes;
}

}  // namespace cachechain
