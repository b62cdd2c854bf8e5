#pragma once

#include "src/policies/fifo.hpp"

namespace cachechain {

/// CLOCK: FIFO's ring, in which a slot that was hit is passed over once.
class ClockOrder {
 public:
  explicit ClockOrder(const StoreSetup& setup) : ring_(setup) {}

  void fill(Slot slot) {
    ring_.fill(slot);
    was_hit_.push_back(0);
  }

  void touch(Slot slot) { was_hit_[slot] = 1; }

  Slot replace(std::uint32_t draw) {
    Slot slot = ring_.replace(draw);
    for (; was_hit_[slot] != 0; slot = ring_.replace(draw)) {
      was_hit_[slot] = 0;
    }
    return slot;
  }

  CacheState state(std::size_t size) const {
    return {.held = {with_marks(ring_.state(size).held[0], was_hit_)}};
  }

 private:
  FifoOrder ring_;
  std::vector<std::uint8_t> was_hit_;
};

}  // namespace cachechain
