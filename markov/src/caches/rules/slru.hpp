#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The lists are the segments that have any room, the highest first.
inline void slru_step(CacheState& cache, Content content, const RuleSetup& setup) {
  const std::size_t share = setup.capacity / setup.count;
  std::vector<MarkedList>& segments = cache.held;
  segments.resize(share == 0 ? 1 : setup.count);
  const std::size_t lowest = segments.size() - 1;
  const auto room = [&](std::size_t s) {
    return share + (s == lowest ? setup.capacity % setup.count : 0);
  };
  for (std::size_t s = 0; s <= lowest; ++s) {
    if (take_out(segments[s], content)) {
      const std::size_t higher = s == 0 ? 0 : s - 1;
      put_in_front(segments[higher], {content});
      if (segments[higher].size() > room(higher)) {
        put_in_front(segments[s], take_last(segments[higher]));
      }
      return;
    }
  }
  std::size_t chosen = lowest;
  for (std::size_t s = 0; s <= lowest; ++s) {
    chosen = segments[s].size() < room(s) ? s : chosen;
  }
  put_in_front(segments[chosen], {content}, room(chosen));
}

}  // namespace cachechain
