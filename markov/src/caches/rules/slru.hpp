#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The room of segment s, of which the last is the lowest.
inline std::uint64_t segment_room(std::size_t s, std::size_t segments, const RuleSetup& setup) {
  return setup.capacity / segments + (s + 1 == segments ? setup.capacity % segments : 0);
}

/// After a hit, segment `s` hands its overflow to the one below, and so on. The lowest drops it.
inline void hand_down(std::vector<MarkedList>& segments, std::size_t s, const RuleSetup& setup) {
  const auto overflows = [&](std::size_t one) {
    return setup.used(segments[one]) > segment_room(one, segments.size(), setup);
  };
  const std::size_t lowest = segments.size() - 1;
  for (; s < lowest && overflows(s); ++s) {
    while (overflows(s)) {
      put_in_front(segments[s + 1], take_last(segments[s]));
    }
  }
  if (s == lowest) {
    trim(segments[lowest], segment_room(lowest, segments.size(), setup), setup);
  }
}

/// The lists are the segments that have any room, the highest first.
inline void slru_step(CacheState& cache, Content content, const RuleSetup& setup) {
  std::vector<MarkedList>& segments = cache.held;
  segments.resize(setup.capacity < setup.count ? 1 : setup.count);
  for (std::size_t s = 0; s < segments.size(); ++s) {
    if (take_out(segments[s], content)) {
      const std::size_t higher = s == 0 ? 0 : s - 1;
      put_in_front(segments[higher], {content});
      hand_down(segments, higher, setup);
      return;
    }
  }
  while (!setup.has_room(cache, content)) {
    std::find_if_not(segments.rbegin(), segments.rend(), std::ranges::empty)->pop_back();
  }
  std::size_t chosen = segments.size() - 1;
  for (std::size_t s = 0; s < segments.size(); ++s) {
    if (setup.used(segments[s]) + setup.size(content) <= segment_room(s, segments.size(), setup)) {
      chosen = s;
    }
  }
  put_in_front(segments[chosen], {content});
}

}  // namespace cachechain
