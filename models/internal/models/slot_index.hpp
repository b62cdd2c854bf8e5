#pragma once

#include <bit>
#include <cstdint>

#include "base/huge_pages.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// A place in a cache, below its capacity.
using Slot = std::uint32_t;
constexpr Slot no_slot = ~Slot{0};

/// A request reads an index and then its slot's entries. Fetching each so many requests ahead lets
/// the waits for memory overlap.
constexpr std::size_t index_lookahead = 32;
constexpr std::size_t slot_lookahead = 12;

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
  LargeVector<Slot> slots_;
};

/// The same by open addressing, at most an eighth full so that most probes end at once.
///
/// The chunks of a download are consecutive ids that come together, so each run of 16 ids has
/// consecutive homes, and shares two cache lines. Probes step past a whole run.
class HashedIndex {
 public:
  HashedIndex(std::size_t capacity, std::size_t /*catalogue*/)
      : entries_(std::bit_ceil(8 * capacity + 2)),
        mask_(entries_.size() - 1),
        shift_(64 - std::countr_zero(entries_.size())) {}

  Slot find(Content content) const { return entries_[place_of(content)].slot; }
  void add(Content content, Slot slot) { entries_[place_of(content)] = {content, slot}; }
  [[gnu::always_inline]] void prefetch(Content content) const {
    __builtin_prefetch(&entries_[home_of(content)]);
    __builtin_prefetch(&entries_[after(home_of(content))]);
  }

  /// Moves later entries back into the gap, so that no marks of deletion pile up.
  void remove(Content content) {
    std::size_t gap = place_of(content);
    for (std::size_t at = after(gap); entries_[at].slot != no_slot; at = after(at)) {
      if (probes_between(home_of(entries_[at].content), at) >= probes_between(gap, at)) {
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

  static constexpr Content run = 16;
  static constexpr std::size_t stride = run + 1;
  static constexpr std::size_t inverse_stride = static_cast<std::size_t>(0xF0F0F0F0F0F0F0F1);
  static_assert(stride * inverse_stride == 1);

  std::size_t home_of(Content content) const {
    return (((content / run * std::uint64_t{0x9E3779B97F4A7C15}) >> shift_) + content % run) &
           mask_;
  }
  std::size_t after(std::size_t place) const { return (place + stride) & mask_; }
  std::size_t probes_between(std::size_t from, std::size_t to) const {
    return ((to - from) * inverse_stride) & mask_;
  }

  std::size_t place_of(Content content) const {
    std::size_t at = home_of(content);
    while (entries_[at].slot != no_slot && entries_[at].content != content) {
      at = after(at);
    }
    return at;
  }

  LargeVector<Entry> entries_;
  std::size_t mask_;
  int shift_;
};

}  // namespace cachechain
