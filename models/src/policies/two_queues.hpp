#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// 2Q (Johnson and Shasha, VLDB 1994): only what comes back as a ghost reaches the main LRU list.
class TwoQueuesOrder {
 public:
  explicit TwoQueuesOrder(const StoreSetup& setup) : capacity_(setup.capacity) {}

  bool is_ghost(Slot slot) const { return queues_.list_of(slot) == ghosts; }

  void touch(Slot slot) {
    if (queues_.list_of(slot) == main) {
      queues_.move_to_front(slot, main);
    }
  }

  Slot evict(Slot ghost) {
    if (ghost != no_slot) {
      queues_.remove(ghost);
    }
    return queues_.size(fresh) > capacity_ / 4
               ? queues_.push_within(queues_.pop_oldest(fresh), ghosts, capacity_ / 2)
               : queues_.pop_oldest(main);
  }

  void enter(Slot slot, bool was_ghost) { queues_.push_front(slot, was_ghost ? main : fresh); }

  CacheState state(std::size_t /*size*/) const {
    return {.held = {queues_.newest_first(fresh), queues_.newest_first(main)},
            .ghosts = {queues_.newest_first(ghosts)}};
  }

 private:
  enum Queue : Slot { fresh, main, ghosts };

  std::size_t capacity_;
  SlotQueues<3> queues_;
};

}  // namespace cachechain
