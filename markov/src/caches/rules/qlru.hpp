#pragma once

#include "src/caches/rules/lru.hpp"

namespace cachechain {

inline RuleOutcomes qlru_after(CacheState cache, Content content, const RuleSetup& setup) {
  RuleOutcomes outcomes = surely<lru_step>(cache, content, setup);
  if (!cache.holds(content)) {
    outcomes[0].probability = setup.parameter;
    outcomes.push_back({std::move(cache), 1 - setup.parameter});
  }
  return outcomes;
}

}  // namespace cachechain
