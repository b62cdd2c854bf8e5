#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// First in, first out: the slots are overwritten in turn.
class FifoOrder {
 public:
  static constexpr bool stores = true;

  explicit FifoOrder(std::size_t capacity) : capacity_(capacity) {}

  void fill(Slot slot) { newest_ = slot; }
  void touch(Slot /*slot*/) {}

  Slot replace(std::uint32_t /*draw*/) {
    newest_ = newest_ + 1 == capacity_ ? 0 : newest_ + 1;
    return newest_;
  }

  std::vector<Slot> newest_first(std::size_t size) const { return slots_down_from(newest_, size); }

 private:
  Slot capacity_;
  Slot newest_ = 0;
};

}  // namespace cachechain
