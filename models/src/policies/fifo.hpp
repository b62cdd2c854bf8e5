#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// First in, first out: the slots are overwritten in turn.
class FifoOrder {
 public:
  explicit FifoOrder(const StoreSetup& setup) : capacity_(setup.capacity) {}

  void fill(Slot slot) { newest_ = slot; }
  void touch(Slot /*slot*/) {}

  Slot replace(std::uint32_t /*draw*/) {
    newest_ = newest_ + 1 == capacity_ ? 0 : newest_ + 1;
    return newest_;
  }

  CacheState state(std::size_t size) const { return {.held = {slots_down_from(newest_, size)}}; }

 private:
  std::size_t capacity_;
  Slot newest_ = 0;
};

}  // namespace cachechain
