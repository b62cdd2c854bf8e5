#pragma once

#include "src/slot_order.hpp"

namespace cachechain {

/// First in, first out. The slots form a ring without an end node, so that the oldest becomes the
/// newest by one step round it.
class FifoOrder {
 public:
  explicit FifoOrder(const StoreSetup& /*setup*/) {}

  void insert(Slot slot) {
    make_entry(newer_, slot);
    make_entry(older_, slot);
    const Slot oldest = newest_ == no_slot ? slot : newer_[newest_];
    link(newest_ == no_slot ? slot : newest_, slot);
    link(slot, oldest);
    newest_ = slot;
  }

  void touch(Slot /*slot*/) {}
  Slot victim(std::uint32_t /*draw*/) const { return newer_[newest_]; }
  Slot follower(Slot slot) const { return newer_[slot]; }
  void renew(Slot slot) { newest_ = slot; }

  void erase(Slot slot) {
    if (slot == newest_) {
      newest_ = older_[slot] == slot ? no_slot : older_[slot];
    }
    link(older_[slot], newer_[slot]);
  }

  CacheState state() const {
    MarkedList slots;
    for (Slot slot = newest_; slot != no_slot && (slots.empty() || slot != newest_);
         slot = older_[slot]) {
      slots.push_back({slot});
    }
    return {.held = {slots}};
  }

 private:
  void link(Slot older, Slot newer) {
    newer_[older] = newer;
    older_[newer] = older;
  }

  std::vector<Slot> newer_;
  std::vector<Slot> older_;
  Slot newest_ = no_slot;
};

}  // namespace cachechain
