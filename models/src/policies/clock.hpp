#pragma once

#include "src/policies/fifo.hpp"

namespace cachechain {

/// CLOCK: FIFO's ring, in which a slot that was hit is passed over once.
class ClockOrder : public FifoOrder {
 public:
  using FifoOrder::FifoOrder;

  void insert(Slot slot) {
    FifoOrder::insert(slot);
    make_entry(was_hit_, slot);
    was_hit_[slot] = 0;
  }

  void touch(Slot slot) { was_hit_[slot] = 1; }

  Slot victim(std::uint32_t draw) {
    Slot slot = FifoOrder::victim(draw);
    for (; was_hit_[slot] != 0; slot = FifoOrder::victim(draw)) {
      was_hit_[slot] = 0;
      renew(slot);
    }
    return slot;
  }

  CacheState state() const { return {.held = {with_marks(FifoOrder::state().held[0], was_hit_)}}; }

 private:
  std::vector<Mark> was_hit_;
};

}  // namespace cachechain
