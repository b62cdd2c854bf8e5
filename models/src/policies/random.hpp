#pragma once

#include "src/slot_order.hpp"

namespace cachechain {

/// Random replacement: every slot in use is as likely to go.
class RandomOrder {
 public:
  explicit RandomOrder(const StoreSetup& /*setup*/) {}

  void insert(Slot slot) {
    if (slot == slots_) {
      ++slots_;
    } else {
      move(slot, in_use_);
    }
    ++in_use_;
  }

  void touch(Slot /*slot*/) {}
  Slot victim(std::uint32_t draw) const { return slot_at((draw * in_use_) >> 32); }
  void renew(Slot /*slot*/) {}

  void erase(Slot slot) {
    while (slot_at_.size() < slots_) {
      place_of_.push_back(slot_at_.size());
      slot_at_.push_back(slot_at_.size());
    }
    move(slot, --in_use_);
  }

  CacheState state() const {
    MarkedList slots;
    for (std::size_t place = in_use_; place-- > 0;) {
      slots.push_back({slot_at(place)});
    }
    return {.held = {slots}};
  }

 private:
  /// While every slot is in use the order does not matter, which saves a look into memory.
  Slot slot_at(std::size_t place) const { return in_use_ == slots_ ? place : slot_at_[place]; }

  void move(Slot slot, std::size_t place) {
    const Slot other = slot_at_[place];
    std::swap(slot_at_[place], slot_at_[place_of_[slot]]);
    std::swap(place_of_[slot], place_of_[other]);
  }

  std::uint64_t slots_ = 0;
  std::uint64_t in_use_ = 0;
  /// The slots in use come first. Both tables are empty until a slot is erased.
  std::vector<Slot> slot_at_;
  std::vector<Slot> place_of_;
};

}  // namespace cachechain
