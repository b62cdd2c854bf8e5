#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// Random replacement: every slot is as likely to go.
class RandomOrder {
 public:
  static constexpr bool stores = true;

  explicit RandomOrder(std::size_t capacity) : capacity_(capacity) {}

  void fill(Slot /*slot*/) {}
  void touch(Slot /*slot*/) {}
  Slot replace(std::uint32_t draw) const { return (draw * capacity_) >> 32; }
  static std::vector<Slot> newest_first(std::size_t size) {
    return slots_down_from(size - 1, size);
  }

 private:
  std::uint64_t capacity_;
};

}  // namespace cachechain
