#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// 2Q (Johnson and Shasha, VLDB 1994): only what comes back as a ghost reaches the main LRU list.
template <class Sizes>
class TwoQueuesOrder {
 public:
  explicit TwoQueuesOrder(const StoreSetup& setup) : capacity_(setup.capacity), queues_(setup) {}

  bool is_ghost(Slot slot) const { return queues_.list_of(slot) == ghosts; }

  void touch(Slot slot) {
    if (queues_.list_of(slot) == main) {
      queues_.move_to_front(slot, main);
    }
  }

  void recall(Slot ghost) { queues_.remove(ghost); }

  Slot victim(std::uint32_t /*draw*/) const {
    return queues_.oldest(evicts_from_fresh() ? fresh : main);
  }

  bool demote(Slot /*victim*/) {
    const bool was_fresh = evicts_from_fresh();
    if (was_fresh) {
      queues_.push_front(queues_.pop_oldest(fresh), ghosts);
    } else {
      queues_.pop_oldest(main);
    }
    return was_fresh;
  }

  Slot surplus_ghost() { return queues_.pop_beyond(ghosts, capacity_ / 2); }
  Slot follower(Slot slot) const { return queues_.newer(slot); }
  void erase(Slot slot) { queues_.remove(slot); }
  void insert(Slot slot, bool was_ghost) { queues_.push_front(slot, was_ghost ? main : fresh); }

  CacheState state() const {
    return {.held = {queues_.newest_first(fresh), queues_.newest_first(main)},
            .ghosts = {queues_.newest_first(ghosts)}};
  }

 private:
  enum Queue : Slot { fresh, main, ghosts };

  bool evicts_from_fresh() const {
    return queues_.used(fresh) > capacity_ / 4 || queues_.is_empty(main);
  }

  std::uint64_t capacity_;
  SlotQueues<3, Sizes> queues_;
};

}  // namespace cachechain
