#pragma once

#include "models/sized_store.hpp"
#include "src/slot_map.hpp"
#include "src/slot_order.hpp"

namespace cachechain {

/// A `SizedStore` for any policy's order of slots.
template <class Order>
class SizedSlots final : public SizedStore {
 public:
  SizedSlots(const StoreSetup& setup, std::uint64_t seed)
      : capacity_(setup.capacity),
        order_({.capacity = setup.capacity, .parameter = setup.parameter, .sizes = &sizes_}),
        draws_{seed} {}
  // The order points to `sizes_`.
  SizedSlots(const SizedSlots&) = delete;
  SizedSlots& operator=(const SizedSlots&) = delete;

  void allow_for(std::size_t catalogue) override { slots_.allow_for(catalogue); }

  Slot slot_of(Content content) const override {
    const Slot slot = slots_.find(content);
    return holds_slot(order_, slot) ? slot : no_slot;
  }

  Served request(Content content, std::uint64_t size) override {
    const Slot slot = slots_.find(content);
    if (holds_slot(order_, slot)) {
      order_.touch(slot);
      if constexpr (requires { order_.displaced(); }) {
        for (Slot gone = order_.displaced(); gone != no_slot; gone = order_.displaced()) {
          remove(gone);
        }
      }
      return {true, slot};
    }
    announce_miss(order_, content, size);
    return {false, enter(content, size, slot)};
  }

  [[gnu::flatten]] void request_many(std::span<const Content> contents,
                                     std::span<const Bytes> sizes,
                                     std::span<std::uint8_t> hits) override {
    for (std::size_t i = 0; i < contents.size(); ++i) {
      slots_.prefetch(contents[std::min(i + index_lookahead, contents.size() - 1)]);
      if constexpr (requires { order_.prefetch(Slot()); }) {
        const Slot coming =
            slots_.find(contents[std::min(i + slot_lookahead, contents.size() - 1)]);
        prefetch_slot(coming == no_slot ? 0 : coming);
      }
      hits[i] = request(contents[i], sizes[i].count).hit ? 1 : 0;
    }
  }

  Slot store(Content content, std::uint64_t size) override {
    return enter(content, size, slots_.find(content));
  }

  Slot place(Content content, std::uint64_t size) override {
    return enter_admitted(content, size, no_slot);
  }

  void erase(Slot slot) override {
    if (slot != no_slot && slot_of(slots_.content_in(slot)) == slot) {
      remove(slot);
    }
  }

  void prefetch(Content content) const override { slots_.prefetch(content); }

  CacheState state() const override {
    CacheState whole = order_.state();
    whole.rename([&](Slot slot) { return slots_.content_in(slot); });
    return whole;
  }

  double bytes() const override {
    constexpr double most_for_order = 28;
    return slots_.bytes() + (most_for_order + sizeof(std::uint64_t)) * sizes_.capacity();
  }

 private:
  bool fits(std::uint64_t size) const { return used_ + size <= capacity_; }

  bool admits([[maybe_unused]] Content content, std::uint64_t size) {
    if constexpr (requires { order_.admits(Admission()); }) {
      Admission admission{.candidate = content, .draw = draws_.bits()};
      if (size <= capacity_ && !fits(size)) {
        admission.victim = slots_.content_in(order_.victim(draws_.bits()));
      }
      return size <= capacity_ && order_.admits(admission);
    } else {
      return size <= capacity_;
    }
  }

  /// `ghost` is the content's slot if it is remembered as one.
  Slot enter(Content content, std::uint64_t size, Slot ghost) {
    return admits(content, size) ? enter_admitted(content, size, ghost) : no_slot;
  }

  Slot enter_admitted(Content content, std::uint64_t size, [[maybe_unused]] Slot ghost) {
    announce_newcomer(order_, content, size);
    if constexpr (KeepsGhosts<Order>) {
      return enter_beside_ghosts(content, size, ghost);
    } else {
      return enter_without_ghosts(content, size);
    }
  }

  Slot enter_beside_ghosts(Content content, std::uint64_t size, Slot ghost) {
    if (ghost != no_slot) {
      order_.recall(ghost);
    }
    while (!fits(size)) {
      const Slot victim = choose_victim();
      used_ -= sizes_[victim];
      if (order_.demote(victim)) {
        drop_surplus_ghosts();
      } else {
        slots_.forget(victim);
      }
    }
    const Slot slot = occupy(ghost == no_slot ? slots_.add(content) : ghost, size);
    order_.insert(slot, ghost != no_slot);
    return slot;
  }

  Slot enter_without_ghosts(Content content, std::uint64_t size) {
    while (!fits(size)) {
      const Slot victim = choose_victim();
      if constexpr (requires { order_.renew(victim); }) {
        if (used_ - sizes_[victim] + size <= capacity_) {
          used_ -= sizes_[victim];
          order_.renew(victim);
          slots_.rename(victim, content);
          return occupy(victim, size);
        }
      }
      remove(victim);
    }
    const Slot slot = occupy(slots_.add(content), size);
    order_.insert(slot);
    return slot;
  }

  Slot choose_victim() {
    const Slot victim = order_.victim(draws_.bits());
    prefetch_after(victim);
    return victim;
  }

  [[gnu::always_inline]] void prefetch_slot(Slot slot) const {
    __builtin_prefetch(sizes_.data() + slot);
    if constexpr (requires { order_.prefetch(slot); }) {
      order_.prefetch(slot);
    }
  }

  /// Whether a miss evicts again depends on its victim's size, so the processor would wait for each
  /// size to come from memory. Fetching the sizes two victims ahead hides that wait.
  [[gnu::always_inline]] void prefetch_after([[maybe_unused]] Slot victim) const {
    if constexpr (requires { order_.follower(victim); }) {
      const Slot last = sizes_.size() - 1;
      const Slot next = order_.follower(victim);
      const Slot later = std::min(order_.follower(next), last);
      prefetch_slot(later);
      slots_.prefetch_slot(later);
      slots_.prefetch(slots_.content_in(std::min(next, last)));
    }
  }

  void remove(Slot slot) {
    used_ -= sizes_[slot];
    order_.erase(slot);
    slots_.forget(slot);
  }

  void drop_surplus_ghosts() {
    for (Slot ghost = order_.surplus_ghost(); ghost != no_slot; ghost = order_.surplus_ghost()) {
      prefetch_after(ghost);
      slots_.forget(ghost);
    }
  }

  Slot occupy(Slot slot, std::uint64_t size) {
    make_entry(sizes_, slot);
    sizes_[slot] = size;
    used_ += size;
    return slot;
  }

  std::uint64_t capacity_;
  std::uint64_t used_ = 0;
  /// By slot. A ghost keeps the size that it had.
  std::vector<std::uint64_t> sizes_;
  Order order_;
  SlotMap slots_;
  SplitMix draws_;
};

}  // namespace cachechain
