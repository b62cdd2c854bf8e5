#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

/// The dial counts the contents that are older than the one at the hand. If the hand loses its
/// content it moves to the next newer one, or from the newest round to the oldest.
inline void sieve_erase(CacheState& cache, Content content) {
  MarkedList& list = cache.held[0];
  const auto entry = std::ranges::find(list, content, &Marked::content);
  if (const auto older = list.end() - entry - 1; older < cache.dial) {
    --cache.dial;
  }
  list.erase(entry);
  if (cache.dial == list.size()) {
    cache.dial = 0;
  }
}

inline void sieve_step(CacheState& cache, Content content, const RuleSetup& setup) {
  MarkedList& list = cache.held[0];
  if (Marked* hit = entry_for(list, content)) {
    hit->mark = 1;
    return;
  }
  while (!setup.has_room(cache, content)) {
    const auto hand = static_cast<std::size_t>(cache.dial);
    if (Marked& at_hand = list[list.size() - 1 - hand]; at_hand.mark == 1) {
      at_hand.mark = 0;
      cache.dial = (hand + 1) % list.size();
    } else {
      sieve_erase(cache, at_hand.content);
    }
  }
  put_in_front(list, {content});
}

}  // namespace cachechain
