#pragma once

#include <utility>

#include "src/slot_lists.hpp"

namespace cachechain {

/// S3-FIFO (Yang and others, SOSP 2023): a small queue sifts out what is not requested again.
template <class Sizes>
class S3FifoOrder {
 public:
  explicit S3FifoOrder(const StoreSetup& setup)
      : small_room_(std::max<std::uint64_t>(setup.capacity / 10, 1)),
        main_room_(setup.capacity - small_room_),
        ghost_room_(9 * setup.capacity / 10),
        queues_(setup) {}

  bool is_ghost(Slot slot) const { return queues_.list_of(slot) == ghosts; }

  void touch(Slot slot) { hits_[slot] += hits_[slot] < most_hits ? 1 : 0; }

  void recall(Slot ghost) { queues_.remove(ghost); }

  Slot victim(std::uint32_t /*draw*/) {
    const bool from_small = queues_.used(main) <= main_room_;
    while (from_small && !queues_.is_empty(small)) {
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

  Slot surplus_ghost() { return queues_.pop_beyond(ghosts, ghost_room_); }

  Slot follower(Slot slot) const { return queues_.newer(slot); }
  void erase(Slot slot) {
    queues_.remove(slot);
    hits_[slot] = 0;
  }

  /// Whatever has left has its count at 0, so a slot that is used again needs no clearing.
  void insert(Slot slot, bool to_main) {
    make_entry(hits_, slot);
    queues_.push_front(slot, to_main ? main : small);
  }

  CacheState state() const {
    return {.held = {with_marks(queues_.newest_first(small), hits_),
                     with_marks(queues_.newest_first(main), hits_)},
            .ghosts = {queues_.newest_first(ghosts)}};
  }

 protected:
  bool is_small_full() const { return queues_.used(small) >= small_room_; }

 private:
  enum Queue : Slot { small, main, ghosts };
  static constexpr std::uint8_t most_hits = 3;
  static constexpr std::uint8_t hits_to_stay = 2;

  std::uint64_t small_room_;
  std::uint64_t main_room_;
  std::uint64_t ghost_room_;
  SlotQueues<3, Sizes> queues_;
  std::vector<Mark> hits_;
};

/// S3-FIFO as libCacheSim has had it since December 2024. Until the first eviction, a miss enters
/// the main queue once the small one is full.
template <class Sizes>
class S3FifoV1Order : public S3FifoOrder<Sizes> {
 public:
  using S3FifoOrder<Sizes>::S3FifoOrder;

  bool demote(Slot slot) {
    has_evicted_ = true;
    return S3FifoOrder<Sizes>::demote(slot);
  }

  void insert(Slot slot, bool was_ghost) {
    S3FifoOrder<Sizes>::insert(slot, was_ghost || (!has_evicted_ && this->is_small_full()));
  }

  CacheState state() const {
    CacheState whole = S3FifoOrder<Sizes>::state();
    whole.dial = has_evicted_ ? 1 : 0;
    return whole;
  }

 private:
  bool has_evicted_ = false;
};

}  // namespace cachechain
