#pragma once

#include <algorithm>
#include <cmath>

#include <map>
#include <utility>
#include "markov/caches/rule.hpp"

namespace cachechain {

// The words in which the rules are written.

/// For a policy whose hits raise a mark and leave the order.
template <int highest>
double marks_up_to(std::size_t held, double /*parameter*/) {
  return std::pow(highest + 1, held);
}

/// Null if the list lacks it.
inline Marked* entry_for(MarkedList& list, Content content) {
  const auto found = std::ranges::find(list, content, &Marked::content);
  return found == list.end() ? nullptr : &*found;
}

/// Whether it was there.
inline bool take_out(MarkedList& list, Content content) {
  return std::erase_if(list, [&](const Marked& entry) { return entry.content == content; }) > 0;
}

inline Marked take_last(MarkedList& list) {
  const Marked last = list.back();
  list.pop_back();
  return last;
}

inline void put_in_front(MarkedList& list, Marked entry) { list.insert(list.begin(), entry); }

/// Drops the list's last entries until it fits in `room`.
inline void trim(MarkedList& list, std::uint64_t room, const RuleSetup& setup) {
  while (setup.used(list) > room) {
    list.pop_back();
  }
}

/// The results of a miss in a cache of one list, which draws victims until the content fits and
/// then puts it in front. `chance_of(place, count)` is the probability of drawing that place.
template <class ChanceOf>
void store_after_drawing(const CacheState& cache, Content content, const RuleSetup& setup,
                         const TakeOutcome& take, ChanceOf chance_of) {
  // Lists that need a further victim. Different orders of drawing meet here, and are followed once.
  std::map<MarkedList, Rational> too_full;
  const auto finish = [&](CacheState& rest, const Rational& chance) {
    if (setup.has_room(rest, content)) {
      put_in_front(rest.held[0], {content});
      take(rest, chance);
    } else {
      too_full[rest.held[0]] += chance;
    }
  };
  CacheState next = cache;
  finish(next, 1);
  while (!too_full.empty()) {
    for (const auto& [list, chance] : std::exchange(too_full, {})) {
      for (std::size_t place = 0; place < list.size(); ++place) {
        next.held[0] = list;
        next.held[0].erase(next.held[0].begin() + place);
        finish(next, chance * chance_of(place, list.size()));
      }
    }
  }
}

}  // namespace cachechain
