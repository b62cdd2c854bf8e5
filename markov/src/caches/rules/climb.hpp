#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The list runs from the last place, where contents enter, to the first.
inline void climb_step(CacheState& cache, Content content, const RuleSetup& setup) {
  MarkedList& places = cache.held[0];
  if (Marked* hit = entry_for(places, content)) {
    if (hit != &places.back()) {
      std::swap(hit[0], hit[1]);
    }
    return;
  }
  while (!setup.has_room(cache, content)) {
    places.erase(places.begin());
  }
  put_in_front(places, {content});
}

}  // namespace cachechain
