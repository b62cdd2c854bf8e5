#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// Least recently used.
class LruOrder {
 public:
  explicit LruOrder(const StoreSetup& /*setup*/) {}

  void fill(Slot slot) {
    list_.add_slot();
    list_.push_front(slot);
  }

  void touch(Slot slot) {
    list_.remove(slot);
    list_.push_front(slot);
  }

  Slot replace(std::uint32_t /*draw*/) {
    const Slot oldest = list_.oldest();
    touch(oldest);
    return oldest;
  }

  Slot next_victim() const { return list_.oldest(); }

  CacheState state(std::size_t /*size*/) const { return {.held = {list_.newest_first()}}; }

 private:
  SlotLists<> list_;
};

}  // namespace cachechain
