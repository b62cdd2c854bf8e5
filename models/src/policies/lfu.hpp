#pragma once

#include <utility>

#include "src/slot_lists.hpp"

namespace cachechain {

/// Least frequently used. One list is sorted by count and then by recency, with the next victim as
/// its oldest. The slots of one count form a run, whose newest end is kept at hand.
class LfuOrder {
 public:
  explicit LfuOrder(const StoreSetup& setup)
      : most_(setup.parameter > 0 ? static_cast<std::uint64_t>(setup.parameter) : UINT64_MAX) {}

  void insert(Slot slot) {
    if (slot == run_of_.size()) [[unlikely]] {
      list_.make_link(slot);
      run_of_.emplace_back();
      // There are never more runs than slots.
      runs_.push_back({.newest = std::exchange(unused_run_, slot)});
    }
    join(slot, no_slot, 1);
  }

  void touch(Slot slot) {
    const Run run = runs_[run_of_[slot]];
    const Slot older = list_.older(slot);
    erase(slot);
    join(slot, run.newest == slot ? older : run.newest, std::min(run.count + 1, most_));
  }

  Slot victim(std::uint32_t /*draw*/) const { return list_.oldest(); }

  Slot follower(Slot slot) const { return list_.newer(slot); }
  void renew(Slot slot) {
    erase(slot);
    join(slot, no_slot, 1);
  }

  void erase(Slot slot) {
    if (Run& run = runs_[run_of_[slot]]; run.newest == slot) {
      const Slot older = list_.older(slot);
      const bool goes_on = older != no_slot && run_of_[older] == run_of_[slot];
      run.newest = goes_on ? older : std::exchange(unused_run_, run_of_[slot]);
    }
    list_.remove(slot);
  }

  CacheState state() const {
    MarkedList slots = list_.newest_first();
    std::ranges::for_each(slots, [&](Marked& slot) { slot.mark = count_of(slot.content) - 1; });
    return {.held = {slots}};
  }

 private:
  struct Run {
    std::uint64_t count = 0;
    /// In an unused run, the next unused one.
    Slot newest = no_slot;
  };

  std::uint64_t count_of(Slot slot) const {
    return slot == no_slot ? 0 : runs_[run_of_[slot]].count;
  }

  /// Makes the slot the newest of its count. `last` ends that count's run, or the run before it.
  void join(Slot slot, Slot last, std::uint64_t count) {
    std::uint32_t run = unused_run_;
    if (const Slot next = list_.newer(last); count_of(next) == count) {
      run = run_of_[next];
      last = runs_[run].newest;
    } else if (count == most_ && count_of(last) == count) {
      run = run_of_[last];
    } else {
      unused_run_ = runs_[run].newest;
    }
    list_.put_between(slot, last, list_.newer(last));
    run_of_[slot] = run;
    runs_[run] = {count, slot};
  }

  std::uint64_t most_;
  SlotLists<> list_;
  std::vector<std::uint32_t> run_of_;
  std::vector<Run> runs_;
  std::uint32_t unused_run_ = no_slot;
};

}  // namespace cachechain
