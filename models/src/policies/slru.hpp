#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// Segmented LRU: a hit raises a content by one segment. Segment 0 is the lowest.
class SlruOrder {
 public:
  static constexpr Slot most_segments = 256;

  /// With more segments than places, only the lowest has any.
  explicit SlruOrder(const StoreSetup& setup)
      : top_(setup.parameter > setup.capacity ? 0 : static_cast<Slot>(setup.parameter) - 1),
        room_(setup.capacity / (top_ + 1)),
        lowest_room_(setup.capacity - top_ * room_) {}

  void insert(Slot slot) {
    Slot segment = 0;
    while (segments_.size(segment) == (segment == 0 ? lowest_room_ : room_)) {
      ++segment;
    }
    segments_.push_front(slot, segment);
  }

  void touch(Slot slot) {
    const Slot from = segments_.list_of(slot);
    segments_.move_to_front(slot, std::min(from + 1, top_));
    if (from < top_ && segments_.size(from + 1) > room_) {
      segments_.push_front(segments_.pop_oldest(from + 1), from);
    }
  }

  Slot victim(std::uint32_t /*draw*/) const {
    Slot segment = 0;
    while (segments_.size(segment) == 0) {
      ++segment;
    }
    return segments_.oldest(segment);
  }

  /// The cache is full, so the victim is in the lowest segment.
  void renew(Slot slot) { segments_.move_within(slot, 0); }
  void erase(Slot slot) { segments_.remove(slot); }

  CacheState state() const {
    CacheState whole;
    for (Slot segment = top_ + 1; segment-- > 0;) {
      whole.held.push_back(segments_.newest_first(segment));
    }
    return whole;
  }

 private:
  Slot top_;
  std::size_t room_;
  std::size_t lowest_room_;
  SlotQueues<most_segments> segments_;
};

}  // namespace cachechain
