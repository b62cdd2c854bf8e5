#pragma once

#include <utility>

#include "src/slot_lists.hpp"

namespace cachechain {

/// S3-FIFO (Yang and others, SOSP 2023): a small queue sifts out what is not requested again.
class S3FifoOrder {
 public:
  explicit S3FifoOrder(const StoreSetup& setup)
      : main_room_(setup.capacity - std::max<std::size_t>(setup.capacity / 10, 1)),
        ghost_room_(9 * setup.capacity / 10) {}

  bool is_ghost(Slot slot) const { return queues_.list_of(slot) == ghosts; }

  void touch(Slot slot) { hits_[slot] += hits_[slot] < most_hits ? 1 : 0; }

  void recall(Slot ghost) { queues_.remove(ghost); }

  Slot victim(std::uint32_t /*draw*/) {
    const bool from_small = queues_.size(main) <= main_room_;
    while (from_small && queues_.size(small) > 0) {
      const Slot slot = queues_.oldest(small);
      if (std::exchange(hits_[slot], 0) < hits_to_stay) {
        return slot;
      }
      queues_.push_front(queues_.pop_oldest(small), main);
    }
    while (hits_[queues_.oldest(main)] > 0) {
      const Slot slot = queues_.pop_oldest(main);
      --hits_[slot];
      queues_.push_front(slot, main);
    }
    return queues_.oldest(main);
  }

  bool demote(Slot slot) {
    const bool was_in_small = queues_.list_of(slot) == small;
    queues_.remove(slot);
    if (was_in_small) {
      queues_.push_front(slot, ghosts);
    }
    return was_in_small;
  }

  Slot surplus_ghost(bool /*for_new_content*/) { return queues_.pop_beyond(ghosts, ghost_room_); }

  void erase(Slot slot) {
    queues_.remove(slot);
    hits_[slot] = 0;
  }

  /// Whatever has left has its count at 0, so a slot that is used again needs no clearing.
  void insert(Slot slot, bool was_ghost) {
    make_entry(hits_, slot);
    queues_.push_front(slot, was_ghost ? main : small);
  }

  CacheState state() const {
    return {.held = {with_marks(queues_.newest_first(small), hits_),
                     with_marks(queues_.newest_first(main), hits_)},
            .ghosts = {queues_.newest_first(ghosts)}};
  }

 private:
  enum Queue : Slot { small, main, ghosts };
  static constexpr std::uint8_t most_hits = 3;
  static constexpr std::uint8_t hits_to_stay = 2;

  std::size_t main_room_;
  std::size_t ghost_room_;
  SlotQueues<3> queues_;
  std::vector<Mark> hits_;
};

}  // namespace cachechain
