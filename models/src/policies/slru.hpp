#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

constexpr Slot most_slru_segments = 256;

/// Segmented LRU: a hit raises a content by one segment. Segment 0 is the lowest.
template <class Sizes>
class SlruOrder {
 public:
  /// With more segments than places, only the lowest has any.
  explicit SlruOrder(const StoreSetup& setup)
      : top_(setup.parameter > setup.capacity ? 0 : static_cast<Slot>(setup.parameter) - 1),
        room_(setup.capacity / (top_ + 1)),
        lowest_room_(setup.capacity - top_ * room_),
        segments_(setup) {}

  /// With sizes, no one segment may have the room that the whole cache has. The lowest then takes
  /// more than its share.
  void insert(Slot slot) {
    Slot segment = 0;
    while (segment <= top_ && segments_.used(segment) + segments_.size_of(slot) >
                                  (segment == 0 ? lowest_room_ : room_)) {
      ++segment;
    }
    segments_.push_front(slot, segment <= top_ ? segment : 0);
  }

  void touch(Slot slot) {
    const Slot higher = std::min(segments_.list_of(slot) + 1, top_);
    segments_.move_to_front(slot, higher);
    Slot segment = higher;
    for (; segment > 0 && segments_.used(segment) > room_; --segment) {
      while (segments_.used(segment) > room_) {
        segments_.push_front(segments_.pop_oldest(segment), segment - 1);
      }
    }
    has_handed_to_lowest_ = segment == 0 && higher > 0;
  }

  Slot displaced() const {
    return has_handed_to_lowest_ && segments_.used(0) > lowest_room_ ? segments_.oldest(0)
                                                                     : no_slot;
  }

  Slot victim(std::uint32_t /*draw*/) const {
    Slot segment = 0;
    while (segments_.is_empty(segment)) {
      ++segment;
    }
    return segments_.oldest(segment);
  }

  /// Without sizes the cache is full, so the victim is in the lowest segment.
  void renew(Slot slot)
    requires std::same_as<Sizes, OnePlace>
  {
    segments_.move_within(slot, 0);
  }
  Slot follower(Slot slot) const { return segments_.newer(slot); }
  [[gnu::always_inline]] void prefetch(Slot slot) const { segments_.prefetch(slot); }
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
  std::uint64_t room_;
  std::uint64_t lowest_room_;
  /// By the last hit.
  bool has_handed_to_lowest_ = false;
  SlotQueues<most_slru_segments, Sizes> segments_;
};

}  // namespace cachechain
