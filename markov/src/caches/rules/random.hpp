#pragma once

#include <utility>

#include "src/caches/rules/fifo.hpp"

namespace cachechain {

inline void random_after(CacheState& cache, Content content, const RuleSetup& setup,
                         const TakeOutcome& take) {
  if (cache.holds(content) || cache.size() < setup.capacity) {
    fifo_step(cache, content, setup);
    take(cache, 1);
    return;
  }
  const Rational each = Rational(1) / setup.capacity;
  for (Marked& slot : cache.held[0]) {
    const Content victim = std::exchange(slot.content, content);
    take(cache, each);
    slot.content = victim;
  }
}

}  // namespace cachechain
