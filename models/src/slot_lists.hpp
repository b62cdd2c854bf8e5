#pragma once

#include <array>
#include <vector>

#include "src/slot_order.hpp"

namespace cachechain {

/// Circular lists of slots, each through one extra node that marks its ends. Those nodes count down
/// from `no_slot`, which is the end of list 0, so adding `lists` wraps them round to the first
/// places.
template <Slot lists = 1>
class SlotLists {
 public:
  SlotLists() {
    for (Slot list = 0; list < lists; ++list) {
      at(end(list)) = {.older = end(list), .newer = end(list)};
    }
  }

  static constexpr Slot end(Slot list = 0) { return no_slot - list; }
  Slot older(Slot slot) const { return links_[slot + lists].older; }
  Slot newer(Slot slot) const { return links_[slot + lists].newer; }
  Slot oldest(Slot list = 0) const { return newer(end(list)); }

  [[gnu::always_inline]] void prefetch(Slot slot) const {
    __builtin_prefetch(links_.data() + (slot + lists));
  }

  /// Makes a slot usable, if it is new.
  void make_link(Slot slot) { make_entry(links_, slot + lists); }

  void remove(Slot slot) {
    const Link link = at(slot);
    at(link.older).newer = link.newer;
    at(link.newer).older = link.older;
  }

  /// `put_between` and `push_front` take a slot that is in no list.
  void put_between(Slot slot, Slot older, Slot newer) {
    at(slot) = {.older = older, .newer = newer};
    at(older).newer = slot;
    at(newer).older = slot;
  }
  void push_front(Slot slot, Slot list = 0) { put_between(slot, older(end(list)), end(list)); }
  /// As `push_front`, for a slot that may never have been used.
  void insert(Slot slot) {
    make_link(slot);
    push_front(slot);
  }

  MarkedList newest_first(Slot list = 0) const {
    MarkedList slots;
    for (Slot slot = older(end(list)); slot != end(list); slot = older(slot)) {
      slots.push_back({slot});
    }
    return slots;
  }

 private:
  struct Link {
    Slot older;
    Slot newer;
  };

  Link& at(Slot slot) { return links_[slot + lists]; }

  std::vector<Link> links_ = std::vector<Link>(lists);
};

/// `SlotLists` that also know how much room each list takes, and which list each slot is in.
template <Slot lists, class Sizes>
class SlotQueues {
 public:
  explicit SlotQueues(const StoreSetup& setup) : size_of_(setup) {}

  std::uint64_t size_of(Slot slot) const { return size_of_(slot); }
  /// The sum of its slots' sizes. Those may be 0, so this does not say whether a list is empty.
  std::uint64_t used(Slot list) const { return used_[list]; }
  bool is_empty(Slot list) const { return oldest(list) == links_.end(list); }
  Slot list_of(Slot slot) const { return list_of_[slot]; }
  Slot oldest(Slot list) const { return links_.oldest(list); }
  Slot newer(Slot slot) const { return links_.newer(slot); }
  MarkedList newest_first(Slot list) const { return links_.newest_first(list); }

  [[gnu::always_inline]] void prefetch(Slot slot) const {
    links_.prefetch(slot);
    __builtin_prefetch(list_of_.data() + (slot == no_slot ? 0 : slot));
  }

  /// The slot is in no list, or is the next to come into use.
  void push_front(Slot slot, Slot list) {
    if (slot == list_of_.size()) [[unlikely]] {
      add_slot(slot);
    }
    links_.push_front(slot, list);
    list_of_[slot] = list;
    used_[list] += size_of(slot);
  }

  void remove(Slot slot) {
    links_.remove(slot);
    used_[list_of_[slot]] -= size_of(slot);
  }

  void move_to_front(Slot slot, Slot list) {
    remove(slot);
    push_front(slot, list);
  }

  /// A quicker `move_to_front`, for a slot that is in that list already.
  void move_within(Slot slot, Slot list) {
    links_.remove(slot);
    links_.push_front(slot, list);
  }

  Slot pop_oldest(Slot list) {
    const Slot slot = links_.oldest(list);
    links_.remove(slot);
    used_[list] -= size_of(slot);
    return slot;
  }

  /// Takes out the oldest slot of a list that uses more than `room`; else returns `no_slot`.
  Slot pop_beyond(Slot list, std::uint64_t room) {
    return used(list) > room ? pop_oldest(list) : no_slot;
  }

 private:
  [[gnu::noinline]] void add_slot(Slot slot) {
    links_.make_link(slot);
    list_of_.emplace_back();
  }

  [[no_unique_address]] Sizes size_of_;
  SlotLists<lists> links_;
  std::vector<Mark> list_of_;
  std::array<std::uint64_t, lists> used_{};
};

}  // namespace cachechain
