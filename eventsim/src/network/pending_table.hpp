#pragma once

#include <boost/container/small_vector.hpp>
#include <vector>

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

  /// Hints for a later `find`, in this order. GCC drops a call that does nothing but prefetch.
  [[gnu::always_inline]] void prefetch_slot(Content chunk) const { index_.prefetch(chunk); }
  [[gnu::always_inline]] void prefetch_entry(Content chunk) const {
    const Slot slot = index_.find(chunk);
    __builtin_prefetch(slot == no_slot ? nullptr : &entries_[slot].waiting);
  }

  /// The caller must add someone to `waiting`. If room is short, entries sent before `expired` go.
  Entry& add(Content chunk, double expired) {
    if (unused_.empty()) {
      make_room(expired);
    }
    Entry& entry = entries_[unused_.back()];
    index_.add(chunk, unused_.back());
    unused_.pop_back();
    __builtin_prefetch(unused_.empty() ? nullptr : &entries_[unused_.back()].waiting);
    entry.chunk = chunk;
    return entry;
  }

  void remove(Entry& entry) {
    index_.remove(entry.chunk);
    entry.waiting.clear();
    unused_.push_back(&entry - entries_.data());
  }

 private:
  void make_room(double expired) {
    for (Entry& entry : entries_) {
      if (entry.sent < expired) {
        remove(entry);
      }
    }
    if (2 * unused_.size() > entries_.size()) {
      return;
    }
    const std::size_t before = entries_.size();
    entries_.resize(2 * before + 4);
    index_ = HashedIndex(entries_.size() / 4 + 1, 0);
    for (Slot slot = 0; slot < entries_.size(); ++slot) {
      if (slot >= before) {
        unused_.push_back(slot);
      } else if (!entries_[slot].waiting.empty()) {
        index_.add(entries_[slot].chunk, slot);
      }
    }
  }

  HashedIndex index_{0, 0};
  LargeVector<Entry> entries_;
  std::vector<Slot> unused_;
};

}  // namespace cachechain
