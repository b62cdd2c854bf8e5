#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// Least recently used: a circular list of slots through one extra node that marks its ends.
class LruOrder {
 public:
  static constexpr bool stores = true;

  explicit LruOrder(std::size_t capacity)
      : end_(capacity), links_(capacity + 1, Link{.older = end_, .newer = end_}) {}

  void fill(Slot slot) {
    const Slot newest = links_[end_].older;
    links_[slot] = {.older = newest, .newer = end_};
    links_[newest].newer = slot;
    links_[end_].older = slot;
  }

  void touch(Slot slot) {
    const Link link = links_[slot];
    links_[link.older].newer = link.newer;
    links_[link.newer].older = link.older;
    fill(slot);
  }

  Slot replace(std::uint32_t /*draw*/) {
    const Slot oldest = links_[end_].newer;
    touch(oldest);
    return oldest;
  }

  std::vector<Slot> newest_first(std::size_t /*size*/) const {
    std::vector<Slot> slots;
    for (Slot slot = links_[end_].older; slot != end_; slot = links_[slot].older) {
      slots.push_back(slot);
    }
    return slots;
  }

 private:
  struct Link {
    Slot older;
    Slot newer;
  };

  Slot end_;
  std::vector<Link> links_;
};

}  // namespace cachechain
