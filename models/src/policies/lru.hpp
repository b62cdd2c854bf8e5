#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// Least recently used.
class LruOrder {
 public:
  explicit LruOrder(const StoreSetup& /*setup*/) {}

  void insert(Slot slot) { list_.insert(slot); }

  [[gnu::always_inline]] void touch(Slot slot) {
    list_.remove(slot);
    list_.push_front(slot);
  }

  Slot victim(std::uint32_t /*draw*/) const { return list_.oldest(); }
  void renew(Slot slot) { touch(slot); }
  Slot follower(Slot slot) const { return list_.newer(slot); }
  void erase(Slot slot) { list_.remove(slot); }
  Slot next_victim() const { return list_.oldest(); }

  CacheState state() const { return {.held = {list_.newest_first()}}; }

 private:
  SlotLists<> list_;
};

}  // namespace cachechain
