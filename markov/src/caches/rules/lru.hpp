#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

inline void lru_step(CacheState& cache, Content content, const RuleSetup& setup) {
  take_out(cache.held[0], content);
  put_in_front(cache.held[0], {content});
  trim(cache.held[0], setup.capacity, setup);
}

}  // namespace cachechain
