#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The paper's REPLACE.
inline void arc_replace(CacheState& cache, bool was_in_b2) {
  const double t1 = cache.held[0].size();
  const bool t1_gives =
      (t1 >= 1 && (t1 > cache.dial || (was_in_b2 && t1 == cache.dial))) || cache.held[1].empty();
  const std::size_t giver = t1_gives ? 0 : 1;
  put_in_front(cache.ghosts[giver], take_last(cache.held[giver]));
}

/// The four cases of Megiddo and Modha. The lists are T1 and T2, their ghosts B1 and B2, and the
/// dial is the target p. It is a double, which is exact up to a capacity of 6: it moves by halves.
inline void arc_step(CacheState& cache, Content content, const RuleSetup& setup) {
  cache.held.resize(2);
  cache.ghosts.resize(2);
  MarkedList& t1 = cache.held[0];
  MarkedList& t2 = cache.held[1];
  MarkedList& b1 = cache.ghosts[0];
  MarkedList& b2 = cache.ghosts[1];
  const double in_b1 = b1.size();
  const double in_b2 = b2.size();
  const std::size_t c = setup.capacity;
  if (take_out(t1, content) || take_out(t2, content)) {
    put_in_front(t2, {content});
  } else if (take_out(b1, content)) {
    cache.dial = std::min<double>(cache.dial + std::max(1.0, in_b2 / in_b1), c);
    arc_replace(cache, false);
    put_in_front(t2, {content});
  } else if (take_out(b2, content)) {
    cache.dial = std::max(cache.dial - std::max(1.0, in_b1 / in_b2), 0.0);
    arc_replace(cache, true);
    put_in_front(t2, {content});
  } else {
    const std::size_t known = cache.size() + b1.size() + b2.size();
    if (t1.size() + b1.size() == c && t1.size() < c) {
      b1.pop_back();
      arc_replace(cache, false);
    } else if (t1.size() == c) {
      t1.pop_back();
    } else if (known >= c) {
      if (known == 2 * c) {
        b2.pop_back();
      }
      arc_replace(cache, false);
    }
    put_in_front(t1, {content});
  }
}

/// The lengths of T1 and B1, and the dial. Once that moves by thirds, its roundings spread it over
/// the doubles.
inline double arc_shapes(double capacity) {
  return capacity * capacity * capacity / 2 * (capacity > 6 ? 0x1p50 : 1);
}

}  // namespace cachechain
