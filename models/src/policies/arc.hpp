#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// ARC (Megiddo and Modha, FAST 2003). T1 has what was requested once and T2 the rest; B1 and B2
/// are their ghosts. A request for a ghost moves the target for T1 in favour of its list.
class ArcOrder {
 public:
  explicit ArcOrder(const StoreSetup& setup) : capacity_(setup.capacity) {}

  bool is_ghost(Slot slot) const { return lists_.list_of(slot) >= b1; }

  void touch(Slot slot) { lists_.move_to_front(slot, t2); }

  Slot evict(Slot ghost) {
    if (ghost != no_slot) {
      const bool in_b2 = lists_.list_of(ghost) == b2;
      const double others = lists_.size(in_b2 ? b1 : b2);
      const double change = std::max(others / lists_.size(in_b2 ? b2 : b1), 1.0);
      target_ = std::clamp<double>(target_ + (in_b2 ? -change : change), 0, capacity_);
      lists_.remove(ghost);
      demote(in_b2);
      return no_slot;
    }
    if (lists_.size(t1) == capacity_) {
      return lists_.pop_oldest(t1);
    }
    Slot forgotten = no_slot;
    if (lists_.size(t1) + lists_.size(b1) == capacity_) {
      forgotten = lists_.pop_oldest(b1);
    } else if (lists_.size(b1) + lists_.size(b2) == capacity_) {
      forgotten = lists_.pop_oldest(b2);
    }
    demote(false);
    return forgotten;
  }

  void enter(Slot slot, bool was_ghost) { lists_.push_front(slot, was_ghost ? t2 : t1); }

  CacheState state(std::size_t /*size*/) const {
    return {.held = {lists_.newest_first(t1), lists_.newest_first(t2)},
            .ghosts = {lists_.newest_first(b1), lists_.newest_first(b2)},
            .dial = target_};
  }

 private:
  enum List : Slot { t1, t2, b1, b2 };

  void demote(bool t1_loses_tie) {
    const double once = lists_.size(t1);
    const bool is_over = once > target_ || (t1_loses_tie && once == target_);
    const bool from_t1 = lists_.size(t2) == 0 || (once > 0 && is_over);
    lists_.push_front(lists_.pop_oldest(from_t1 ? t1 : t2), from_t1 ? b1 : b2);
  }

  std::size_t capacity_;
  double target_ = 0;
  SlotQueues<4> lists_;
};

}  // namespace cachechain
