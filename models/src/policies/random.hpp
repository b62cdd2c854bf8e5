#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// Random replacement: every slot is as likely to go.
class RandomOrder {
 public:
  explicit RandomOrder(const StoreSetup& setup) : capacity_(setup.capacity) {}

  void fill(Slot /*slot*/) {}
  void touch(Slot /*slot*/) {}
  Slot replace(std::uint32_t draw) const { return (draw * capacity_) >> 32; }
  static CacheState state(std::size_t size) { return {.held = {slots_down_from(size - 1, size)}}; }

 private:
  std::uint64_t capacity_;
};

}  // namespace cachechain
