#pragma once

#include <array>
#include <vector>

#include "src/slotted_store.hpp"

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

/// `SlotLists` that also know their lengths, and which list each slot is in.
template <Slot lists>
class SlotQueues {
 public:
  std::size_t size(Slot list) const { return sizes_[list]; }
  Slot list_of(Slot slot) const { return list_of_[slot]; }
  Slot oldest(Slot list) const { return links_.oldest(list); }
  MarkedList newest_first(Slot list) const { return links_.newest_first(list); }

  /// The slot is in no list, or is the next to come into use.
  void push_front(Slot slot, Slot list) {
    if (slot == list_of_.size()) [[unlikely]] {
      add_slot(slot);
    }
    links_.push_front(slot, list);
    list_of_[slot] = list;
    ++sizes_[list];
  }

  void remove(Slot slot) {
    links_.remove(slot);
    --sizes_[list_of_[slot]];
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
    --sizes_[list];
    return slot;
  }

  /// Takes out the oldest slot of a list that is longer than `limit`; else returns `no_slot`.
  Slot pop_beyond(Slot list, std::size_t limit) {
    return size(list) > limit ? pop_oldest(list) : no_slot;
  }

 private:
  [[gnu::noinline]] void add_slot(Slot slot) {
    links_.make_link(slot);
    list_of_.emplace_back();
  }

  SlotLists<lists> links_;
  std::vector<Mark> list_of_;
  std::array<std::uint32_t, lists> sizes_{};
};

}  // namespace cachechain
