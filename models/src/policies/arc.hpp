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

  void recall(Slot ghost) {
    t1_loses_tie_ = lists_.list_of(ghost) == b2;
    const double others = lists_.size(t1_loses_tie_ ? b1 : b2);
    const double change = std::max(others / lists_.size(t1_loses_tie_ ? b2 : b1), 1.0);
    target_ = std::clamp<double>(target_ + (t1_loses_tie_ ? -change : change), 0, capacity_);
    lists_.remove(ghost);
  }

  Slot victim(std::uint32_t /*draw*/) const { return lists_.oldest(evicts_from_t1() ? t1 : t2); }

  bool demote(Slot /*victim*/) {
    const bool from_t1 = evicts_from_t1();
    lists_.push_front(lists_.pop_oldest(from_t1 ? t1 : t2), from_t1 ? b1 : b2);
    return true;
  }

  // T1 and B1 together have at most as many entries as the capacity, and all four lists at most
  // twice as many. Only a content that is in no list can raise either sum.
  Slot surplus_ghost(bool for_new_content) {
    if (!for_new_content) {
      return no_slot;
    }
    const std::size_t requested_once = lists_.size(t1) + lists_.size(b1) + 1;
    if (requested_once > capacity_) {
      return lists_.pop_oldest(b1);
    }
    return lists_.pop_beyond(b2, 2 * capacity_ - requested_once - lists_.size(t2));
  }

  void erase(Slot slot) { lists_.remove(slot); }

  void insert(Slot slot, bool was_ghost) {
    lists_.push_front(slot, was_ghost ? t2 : t1);
    t1_loses_tie_ = false;
  }

  CacheState state() const {
    return {.held = {lists_.newest_first(t1), lists_.newest_first(t2)},
            .ghosts = {lists_.newest_first(b1), lists_.newest_first(b2)},
            .dial = target_};
  }

 private:
  enum List : Slot { t1, t2, b1, b2 };

  bool evicts_from_t1() const {
    const double once = lists_.size(t1);
    const bool is_over = once > target_ || (t1_loses_tie_ && once == target_);
    return lists_.size(t2) == 0 || (once > 0 && is_over);
  }

  std::size_t capacity_;
  double target_ = 0;
  /// True while a miss is served whose content was a ghost in B2.
  bool t1_loses_tie_ = false;
  SlotQueues<4> lists_;
};

}  // namespace cachechain
