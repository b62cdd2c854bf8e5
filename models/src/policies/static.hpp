#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// A static cache keeps its start.
class StaticOrder {
 public:
  static constexpr bool stores = false;

  explicit StaticOrder(std::size_t /*capacity*/) {}

  void fill(Slot /*slot*/) {}
  void touch(Slot /*slot*/) {}
  static std::vector<Slot> newest_first(std::size_t size) {
    return slots_down_from(size - 1, size);
  }
};

}  // namespace cachechain
