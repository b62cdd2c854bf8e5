#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The lists are new and main.
inline void two_queues_step(CacheState& cache, Content content, const RuleSetup& setup) {
  cache.held.resize(2);
  cache.ghosts.resize(1);
  MarkedList& fresh = cache.held[0];
  MarkedList& main = cache.held[1];
  if (take_out(main, content)) {
    put_in_front(main, {content});
  } else if (!cache.holds(content)) {
    const bool was_ghost = take_out(cache.ghosts[0], content);
    if (cache.size() == setup.capacity && fresh.size() > setup.capacity / 4) {
      put_in_front(cache.ghosts[0], take_last(fresh), setup.capacity / 2);
    } else if (cache.size() == setup.capacity) {
      main.pop_back();
    }
    put_in_front(was_ghost ? main : fresh, {content});
  }
}

}  // namespace cachechain
