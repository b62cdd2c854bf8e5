#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

inline void evict_from_main(MarkedList& main) {
  for (Marked oldest = take_last(main); oldest.mark > 0; oldest = take_last(main)) {
    put_in_front(main, {oldest.content, oldest.mark - 1});
  }
}

/// It may move all of small to main, and so evict nothing.
inline void evict_from_small(MarkedList& small, MarkedList& main, MarkedList& ghosts,
                             const RuleSetup& setup) {
  while (!small.empty() && small.back().mark >= 2) {
    put_in_front(main, {take_last(small).content});
  }
  if (!small.empty()) {
    put_in_front(ghosts, {take_last(small).content});
    trim(ghosts, 9 * setup.capacity / 10, setup);
  }
}

inline std::uint64_t small_room(const RuleSetup& setup) {
  return std::max<std::uint64_t>(setup.capacity / 10, 1);
}

/// The lists are small and main, and a mark is the count.
inline void s3fifo_step(CacheState& cache, Content content, const RuleSetup& setup) {
  cache.held.resize(2);
  cache.ghosts.resize(1);
  for (MarkedList& list : cache.held) {
    if (Marked* hit = entry_for(list, content)) {
      hit->mark = std::min(hit->mark + 1, 3U);
      return;
    }
  }
  MarkedList& small = cache.held[0];
  MarkedList& main = cache.held[1];
  const bool was_ghost = take_out(cache.ghosts[0], content);
  while (!setup.has_room(cache, content)) {
    if (small.empty() || setup.used(main) > setup.capacity - small_room(setup)) {
      evict_from_main(main);
    } else {
      evict_from_small(small, main, cache.ghosts[0], setup);
    }
  }
  put_in_front(was_ghost ? main : small, {content});
}

/// As S3-FIFO, but until the first eviction a miss enters main once small holds its tenth. That
/// eviction sets the dial to 1.
inline void s3fifo_v1_step(CacheState& cache, Content content, const RuleSetup& setup) {
  const bool is_miss = !cache.holds(content);
  if (is_miss && !setup.has_room(cache, content)) {
    cache.dial = 1;
  }
  if (is_miss && cache.dial == 0 && setup.used(cache.held[0]) >= small_room(setup)) {
    cache.held.resize(2);
    put_in_front(cache.held[1], {content});
  } else {
    s3fifo_step(cache, content, setup);
  }
}

}  // namespace cachechain
