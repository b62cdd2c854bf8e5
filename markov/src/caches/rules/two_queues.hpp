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
    while (!setup.has_room(cache, content)) {
      if (setup.used(fresh) > setup.capacity / 4 || main.empty()) {
        put_in_front(cache.ghosts[0], take_last(fresh));
        trim(cache.ghosts[0], setup.capacity / 2, setup);
      } else {
        main.pop_back();
      }
    }
    put_in_front(was_ghost ? main : fresh, {content});
  }
}

}  // namespace cachechain
