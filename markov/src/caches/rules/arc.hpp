#pragma once

#include <cmath>
#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The paper's REPLACE.
inline void arc_replace(CacheState& cache, bool was_in_b2, const RuleSetup& setup) {
  const double t1 = setup.used(cache.held[0]);
  const bool t1_gives =
      (t1 >= 1 && (t1 > cache.dial || (was_in_b2 && t1 == cache.dial))) || cache.held[1].empty();
  const std::size_t giver = t1_gives ? 0 : 1;
  put_in_front(cache.ghosts[giver], take_last(cache.held[giver]));
}

/// One eviction for a content that is in none of the four lists. It drops at most one ghost.
inline void arc_evict_for_new(CacheState& cache, Content content, const RuleSetup& setup) {
  MarkedList& b1 = cache.ghosts[0];
  MarkedList& b2 = cache.ghosts[1];
  const std::uint64_t seen_once = setup.used(cache.held[0]) + setup.used(b1);
  const std::uint64_t known = seen_once + setup.used(cache.held[1]) + setup.used(b2);
  if (seen_once + setup.size(content) > setup.capacity) {
    if (b1.empty()) {
      cache.held[0].pop_back();
      return;
    }
    b1.pop_back();
  } else if (known >= 2 * setup.capacity && !b2.empty()) {
    b2.pop_back();
  }
  arc_replace(cache, false, setup);
}

/// The four cases of Megiddo and Modha. The lists are T1 and T2, their ghosts B1 and B2, and the
/// dial is the target p. It is a double, which without sizes is exact up to a capacity of 6: it
/// moves by halves.
inline void arc_step(CacheState& cache, Content content, const RuleSetup& setup) {
  cache.held.resize(2);
  cache.ghosts.resize(2);
  if (take_out(cache.held[0], content) || take_out(cache.held[1], content)) {
    put_in_front(cache.held[1], {content});
    return;
  }
  const double in_b1 = setup.used(cache.ghosts[0]);
  const double in_b2 = setup.used(cache.ghosts[1]);
  const bool was_in_b1 = take_out(cache.ghosts[0], content);
  const bool was_in_b2 = take_out(cache.ghosts[1], content);
  if (was_in_b1) {
    cache.dial = std::min<double>(cache.dial + std::max(1.0, in_b2 / in_b1), setup.capacity);
  } else if (was_in_b2) {
    cache.dial = std::max(cache.dial - std::max(1.0, in_b1 / in_b2), 0.0);
  }
  if (setup.size_of) {
    // With sizes the target is a multiple of 1 / 720,720, so that it takes few values.
    cache.dial = std::round(cache.dial * 720'720) / 720'720;
  }
  const bool was_ghost = was_in_b1 || was_in_b2;
  while (!setup.has_room(cache, content)) {
    if (was_ghost) {
      arc_replace(cache, was_in_b2, setup);
    } else {
      arc_evict_for_new(cache, content, setup);
    }
  }
  put_in_front(cache.held[was_ghost ? 1 : 0], {content});
}

/// The lengths of T1 and B1, and the dial. Once that moves by thirds, its roundings spread it over
/// the doubles.
inline double arc_shapes(double capacity) {
  return capacity * capacity * capacity / 2 * (capacity > 6 ? 0x1p50 : 1);
}

}  // namespace cachechain
