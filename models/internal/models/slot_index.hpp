#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// A place in a cache, below its capacity.
using Slot = std::uint32_t;
constexpr Slot no_slot = ~Slot{0};

/// Finds a content's slot by one look in an array as long as the catalogue.
class DirectIndex {
 public:
  /// True while the array stays within a constant multiple of the capacity, or is tiny.
  static bool suits(std::size_t capacity, std::size_t catalogue) {
    return catalogue <= 16 * capacity + 4096;
  }

  DirectIndex(std::size_t /*capacity*/, std::size_t catalogue) : slots_(catalogue, no_slot) {}

  Slot find(Content content) const { return slots_[content]; }
  void add(Content content, Slot slot) { slots_[content] = slot; }
  void remove(Content content) { slots_[content] = no_slot; }
  void prefetch(Content content) const { __builtin_prefetch(&slots_[content]); }

 private:
  std::vector<Slot> slots_;
};

/// The same by linear probing, at most an eighth full so that most probes end at once.
class HashedIndex {
 public:
  HashedIndex(std::size_t capacity, std::size_t /*catalogue*/)
      : entries_(std::bit_ceil(8 * capacity + 2)),
        mask_(entries_.size() - 1),
        shift_(64 - std::countr_zero(entries_.size())) {}

  Slot find(Content content) const { return entries_[place_of(content)].slot; }
  void add(Content content, Slot slot) { entries_[place_of(content)] = {content, slot}; }
  void prefetch(Content content) const { __builtin_prefetch(&entries_[home_of(content)]); }

  /// Moves later entries back into the gap, so that no marks of deletion pile up.
  void remove(Content content) {
    std::size_t gap = place_of(content);
    for (std::size_t at = (gap + 1) & mask_; entries_[at].slot != no_slot; at = (at + 1) & mask_) {
      if (((at - home_of(entries_[at].content)) & mask_) >= ((at - gap) & mask_)) {
        entries_[gap] = entries_[at];
        gap = at;
      }
    }
    entries_[gap] = {};
  }

 private:
  struct Entry {
    Content content = 0;
    Slot slot = no_slot;
  };

  std::size_t home_of(Content content) const {
    return (content * std::uint64_t{0x9E3779B97F4A7C15}) >> shift_;
  }

  std::size_t place_of(Content content) const {
    std::size_t at = home_of(content);
    while (entries_[at].slot != no_slot && entries_[at].content != content) {
      at = (at + 1) & mask_;
    }
    return at;
  }

  std::vector<Entry> entries_;
  std::size_t mask_;
  int shift_;
};

}  // namespace cachechain
