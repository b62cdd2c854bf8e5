#pragma once

#include <boost/container/small_vector.hpp>

#include "models/slot_index.hpp"
#include "montecarlo/network/router_caches.hpp"

namespace cachechain {

/// One node's pending interests: for each chunk that has been asked for, who waits for it.
class PendingTable {
 public:
  // NOLINTNEXTLINE(bugprone-exception-escape): Boost declares the move of its vector noexcept.
  struct Entry {
    Content chunk = 0;
    /// When the interest was last sent on.
    double sent = 0;
    RequestHeader header;
    /// At a router the arcs to answer on, and at a client its chunk requests. Empty if unused.
    boost::container::small_vector<std::uint32_t, 2> waiting;
  };

  /// Null if there is none. Entries move when another is added.
  Entry* find(Content chunk) {
    const Slot slot = index_.find(chunk);
    return slot == no_slot ? nullptr : &entries_[slot];
  }

  /// A hint for a later `find`. GCC drops a call that does nothing but prefetch.
  [[gnu::always_inline]] void prefetch_slot(Content chunk) const { index_.prefetch(chunk); }

  /// The caller must add someone to `waiting`. If room is short, entries sent before `expired` go.
  Entry& add(Content chunk, double expired) {
    if (size_ == capacity_) {
      make_room(expired);
    }
    // Taking the next free entry, and not the last one freed, keeps a download's chunks on one
    // page.
    do {
      last_added_ = last_added_ + 1 < entries_.size() ? last_added_ + 1 : 0;
    } while (!entries_[last_added_].waiting.empty());
    __builtin_prefetch(&entries_[std::min<std::size_t>(last_added_ + 4, entries_.size() - 1)]);
    ++size_;
    index_.add(chunk, last_added_);
    entries_[last_added_].chunk = chunk;
    return entries_[last_added_];
  }

  void remove(Entry& entry) {
    index_.remove(entry.chunk);
    entry.waiting.clear();
    --size_;
  }

 private:
  // When entries expire shows in the results, so a seed's numbers depend on how the capacity grows.
  [[gnu::noinline]] void make_room(double expired) {
    for (Entry& entry : entries_) {
      if (!entry.waiting.empty() && entry.sent < expired) {
        remove(entry);
      }
    }
    if (2 * size_ < capacity_) {
      return;
    }
    capacity_ = 2 * capacity_ + 4;
    entries_.resize(capacity_ + capacity_ / 4);
    index_ = HashedIndex(capacity_ / 4 + 1, 0);
    for (Slot slot = 0; slot < entries_.size(); ++slot) {
      if (!entries_[slot].waiting.empty()) {
        index_.add(entries_[slot].chunk, slot);
      }
    }
  }

  HashedIndex index_{0, 0};
  /// A fifth or more are unused, so that the next of those is near.
  LargeVector<Entry> entries_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  Slot last_added_ = 0;
};

}  // namespace cachechain
