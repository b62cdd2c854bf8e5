#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

inline void clock_step(CacheState& cache, Content content, const RuleSetup& setup) {
  MarkedList& list = cache.held[0];
  if (Marked* hit = entry_for(list, content)) {
    hit->mark = 1;
    return;
  }
  while (!setup.has_room(cache, content)) {
    if (const Marked oldest = take_last(list); oldest.mark == 1) {
      put_in_front(list, {oldest.content});
    }
  }
  put_in_front(list, {content});
}

}  // namespace cachechain
