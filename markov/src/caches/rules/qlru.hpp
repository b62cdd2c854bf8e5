#pragma once

#include "src/caches/rules/lru.hpp"

namespace cachechain {

inline void qlru_after(CacheState& cache, Content content, const RuleSetup& setup,
                       const TakeOutcome& take) {
  const Rational acts = cache.holds(content) ? 1 : setup.parameter;
  take(cache, 1 - acts);
  lru_step(cache, content, setup);
  take(cache, acts);
}

}  // namespace cachechain
