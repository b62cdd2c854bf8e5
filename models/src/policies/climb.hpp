#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// CLIMB: a hit moves a content one place ahead, and a miss takes the last place. That place is the
/// newest end of the list.
class ClimbOrder {
 public:
  explicit ClimbOrder(const StoreSetup& /*setup*/) {}

  void insert(Slot slot) { list_.insert(slot); }

  void touch(Slot slot) {
    if (const Slot ahead = list_.older(slot); ahead != no_slot) {
      list_.remove(slot);
      list_.put_between(slot, list_.older(ahead), ahead);
    }
  }

  Slot victim(std::uint32_t /*draw*/) const { return list_.older(no_slot); }
  void renew(Slot /*slot*/) {}
  void erase(Slot slot) { list_.remove(slot); }
  CacheState state() const { return {.held = {list_.newest_first()}}; }

 private:
  SlotLists<> list_;
};

}  // namespace cachechain
