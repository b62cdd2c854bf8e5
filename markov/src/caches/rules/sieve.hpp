#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The dial counts the contents that are older than the one at the hand.
inline void sieve_step(CacheState& cache, Content content, const RuleSetup& setup) {
  MarkedList& list = cache.held[0];
  if (Marked* hit = entry_for(list, content)) {
    hit->mark = 1;
    return;
  }
  if (list.size() == setup.capacity) {
    auto hand = static_cast<std::size_t>(cache.dial);
    const auto at_hand = [&] { return list.end() - 1 - hand; };
    for (; at_hand()->mark == 1; hand = (hand + 1) % list.size()) {
      at_hand()->mark = 0;
    }
    list.erase(at_hand());
    cache.dial = hand == list.size() ? 0 : hand;
  }
  put_in_front(list, {content});
}

}  // namespace cachechain
