#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// A mark is the count less 1. The list is in falling order of count, and newest first on a tie.
inline void lfu_step(CacheState& cache, Content content, const RuleSetup& setup) {
  MarkedList& list = cache.held[0];
  Marked entry{content};
  if (const Marked* hit = entry_for(list, content)) {
    entry.mark = hit->mark + 1 == setup.count ? hit->mark : hit->mark + 1;
    take_out(list, content);
  }
  trim(list, setup.capacity - setup.size(content), setup);
  put_in_front(list, entry);
  std::ranges::stable_sort(list, std::greater(), &Marked::mark);
}

/// The counts fall along the list, which leaves (MAX + held − 1) choose held ways.
inline double lfu_markings(std::size_t held, double most) {
  double ways = 1;
  for (std::size_t i = 0; i < held; ++i) {
    ways = ways * (std::max(most, 1.0) + i) / (i + 1.0);
  }
  return ways;
}

}  // namespace cachechain
