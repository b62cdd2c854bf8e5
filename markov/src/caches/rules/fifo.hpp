#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

inline void fifo_step(CacheState& cache, Content content, const RuleSetup& setup) {
  if (!cache.holds(content)) {
    put_in_front(cache.held[0], {content});
    trim(cache.held[0], setup.capacity, setup);
  }
}

}  // namespace cachechain
