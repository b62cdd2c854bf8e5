#pragma once

#include <utility>

#include <cmath>
#include "src/slot_lists.hpp"

namespace cachechain {

/// ARC (Megiddo and Modha, FAST 2003). T1 has what was requested once and T2 the rest; B1 and B2
/// are their ghosts. A request for a ghost moves the target for T1 in favour of its list.
/// With sizes that step is not scaled by the content's size, as it is not in libCacheSim.
template <class Sizes>
class ArcOrder {
 public:
  explicit ArcOrder(const StoreSetup& setup) : capacity_(setup.capacity), lists_(setup) {}

  bool is_ghost(Slot slot) const { return lists_.list_of(slot) >= b1; }

  void touch(Slot slot) { lists_.move_to_front(slot, t2); }

  void expect(Content /*content*/, std::uint64_t size) {
    new_size_ = size;
    has_sizes_ |= size > 1;
  }

  void recall(Slot ghost) {
    new_size_ = 0;
    t1_loses_tie_ = lists_.list_of(ghost) == b2;
    const double others = lists_.used(t1_loses_tie_ ? b1 : b2);
    const double own = std::max<std::uint64_t>(lists_.used(t1_loses_tie_ ? b2 : b1), 1);
    const double change = std::max(others / own, 1.0);
    target_ = std::clamp<double>(target_ + (t1_loses_tie_ ? -change : change), 0, capacity_);
    if (has_sizes_) {
      target_ = std::round(target_ * parts_of_unit) / parts_of_unit;
    }
    lists_.remove(ghost);
  }

  Slot victim(std::uint32_t /*draw*/) const { return lists_.oldest(evicts_from_t1() ? t1 : t2); }

  // Each eviction for a new content drops one ghost, if T1 and B1 together have reached the
  // capacity, or else if all four lists have reached twice that.
  bool demote(Slot /*victim*/) {
    const bool from_t1 = evicts_from_t1();
    const bool drops_from_b2 =
        new_size_ > 0 && !lists_.is_empty(b2) &&
        lists_.used(t1) + lists_.used(b1) + lists_.used(t2) + lists_.used(b2) >= 2 * capacity_;
    lists_.push_front(lists_.pop_oldest(from_t1 ? t1 : t2), from_t1 ? b1 : b2);
    if (is_first_half_full()) {
      surplus_ = lists_.pop_oldest(b1);
    } else if (drops_from_b2) {
      surplus_ = lists_.pop_oldest(b2);
    }
    return true;
  }

  Slot surplus_ghost() { return std::exchange(surplus_, no_slot); }

  Slot follower(Slot slot) const { return lists_.newer(slot); }
  void erase(Slot slot) { lists_.remove(slot); }
  [[gnu::always_inline]] void prefetch(Slot slot) const { lists_.prefetch(slot); }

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
  /// With sizes even a tiny cache has steps such as 4/3. Keeping the target to multiples of 1 over
  /// this, which 1 to 16 all divide, stops rounding errors from deciding ties.
  static constexpr double parts_of_unit = 720'720;

  /// Whether T1 and B1 have no room for the new content.
  bool is_first_half_full() const {
    return new_size_ > 0 && lists_.used(t1) + lists_.used(b1) + new_size_ > capacity_;
  }

  bool evicts_from_t1() const {
    const double once = lists_.used(t1);
    const bool is_over = once > target_ || (t1_loses_tie_ && once == target_);
    return lists_.is_empty(t2) || (once > 0 && is_over) ||
           (lists_.is_empty(b1) && is_first_half_full());
  }

  std::uint64_t capacity_;
  double target_ = 0;
  bool has_sizes_ = false;
  /// True while a miss is served whose content was a ghost in B2.
  bool t1_loses_tie_ = false;
  /// Of the content that is about to enter; 0 if it was a ghost.
  std::uint64_t new_size_ = 0;
  Slot surplus_ = no_slot;
  SlotQueues<4, Sizes> lists_;
};

}  // namespace cachechain
