#pragma once

#include <algorithm>
#include <cmath>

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

/// The list then keeps its first `room` entries.
inline void put_in_front(MarkedList& list, Marked entry, std::size_t room = SIZE_MAX) {
  list.insert(list.begin(), entry);
  list.resize(std::min(list.size(), room));
}

}  // namespace cachechain
