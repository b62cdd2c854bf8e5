#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// SIEVE (Zhang and others, NSDI 2024): as CLOCK, but what is passed over stays in its place.
class SieveOrder {
 public:
  explicit SieveOrder(const StoreSetup& /*setup*/) {}

  void insert(Slot slot) {
    list_.insert(slot);
    make_entry(was_hit_, slot);
    was_hit_[slot] = 0;
  }

  void touch(Slot slot) { was_hit_[slot] = 1; }

  Slot victim(std::uint32_t /*draw*/) {
    Slot slot = or_oldest(hand_);
    for (; was_hit_[slot] != 0; slot = or_oldest(list_.newer(slot))) {
      was_hit_[slot] = 0;
    }
    hand_ = slot;
    return slot;
  }

  Slot follower(Slot slot) const { return list_.newer(slot); }
  void renew(Slot slot) {
    erase(slot);
    list_.push_front(slot);
  }

  void erase(Slot slot) {
    if (slot == hand_) {
      hand_ = list_.newer(slot);
    }
    list_.remove(slot);
  }

  CacheState state() const {
    CacheState whole{.held = {with_marks(list_.newest_first(), was_hit_)}};
    for (Slot slot = list_.oldest(); slot != or_oldest(hand_); slot = list_.newer(slot)) {
      ++whole.dial;
    }
    return whole;
  }

 private:
  Slot or_oldest(Slot slot) const { return slot == no_slot ? list_.oldest() : slot; }

  SlotLists<> list_;
  std::vector<Mark> was_hit_;
  Slot hand_ = no_slot;
};

}  // namespace cachechain
