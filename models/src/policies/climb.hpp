#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// CLIMB: a hit moves a content one place ahead, and a miss takes the last place.
class ClimbOrder {
 public:
  explicit ClimbOrder(const StoreSetup& /*setup*/) {}

  void fill(Slot slot) {
    place_of_.push_back(slot);
    slot_at_.push_back(slot);
  }

  void touch(Slot slot) {
    if (const std::uint32_t place = place_of_[slot]; place > 0) {
      std::swap(place_of_[slot], place_of_[slot_at_[place - 1]]);
      std::swap(slot_at_[place], slot_at_[place - 1]);
    }
  }

  Slot replace(std::uint32_t /*draw*/) const { return slot_at_.back(); }

  CacheState state(std::size_t /*size*/) const {
    return CacheState::holding(std::vector(slot_at_.rbegin(), slot_at_.rend()));
  }

 private:
  std::vector<std::uint32_t> place_of_;
  std::vector<Slot> slot_at_;
};

}  // namespace cachechain
