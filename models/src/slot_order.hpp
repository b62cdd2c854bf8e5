#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "base/split_mix.hpp"
#include "models/cache_state.hpp"
#include "models/slot_index.hpp"

namespace cachechain {

// A policy is an `Order` of slots, which is built from a `StoreSetup`. A store maps contents to
// slots and drives it. A slot that comes into use is one that was erased before or, if there is
// none, the next in rising order.
//   insert(slot)       the slot now holds the newest content
//   touch(slot)        a hit
//   victim(draw)       the slot to evict next; it may move others in finding that
//   erase(slot)        the slot's content leaves, and is forgotten
//   state()            its whole state, with slots in place of contents
// These are optional:
//   admits(admission)  whether a miss is stored
//   count_miss(content, size)  a request has missed, whether or not it will be stored
//   expect(content, size)      this content is inserted next, after any evictions
//   displaced()        after a hit, where contents have sizes: a slot that must leave, if any
//   renew(slot)        for the victim: a quicker `erase` and `insert`, which keeps the slot's place
//   follower(slot)     a hint at the victim after this one. It may be no slot in use
//   next_victim()      a slot in use, as a hint that it will be evicted next
//   prefetch(slot)     a hint that this slot, or `no_slot`, will soon be touched
// A policy that remembers evicted contents as ghosts has a slot for each, and without sizes at most
// twice as many slots as its capacity. Its `insert` is also told whether the slot was a ghost's.
//   is_ghost(slot)
//   recall(slot)       a ghost is requested, and leaves its list
//   demote(slot)       the victim leaves; returns whether it became a ghost
//   surplus_ghost()    after that: takes out a ghost that there is no room for, if there is one
// A policy whose lists have their own room is a template on `OnePlace` or `SlotSizes`.

struct StoreSetup {
  std::uint64_t capacity = 0;
  /// 0 if there is none.
  double parameter = 0;
  /// By slot, if contents have sizes.
  const std::vector<std::uint64_t>* sizes = nullptr;
};

/// The room that a slot takes, where the capacity counts contents.
struct OnePlace {
  explicit OnePlace(const StoreSetup& /*setup*/) {}
  std::uint64_t operator()(Slot /*slot*/) const { return 1; }
};

/// The same where each content has its own size.
struct SlotSizes {
  explicit SlotSizes(const StoreSetup& setup) : sizes(setup.sizes) {}
  std::uint64_t operator()(Slot slot) const { return (*sizes)[slot]; }

  const std::vector<std::uint64_t>* sizes;
};

/// What an admission rule decides on.
struct Admission {
  Content candidate = 0;
  /// What would be evicted for it first; none while the cache has room.
  std::optional<Content> victim;
  std::uint32_t draw = 0;
};

template <class Order>
concept KeepsGhosts = requires(Order order) { order.is_ghost(Slot()); };

/// False for `no_slot` and for a ghost's slot.
template <class Order>
bool holds_slot(const Order& order, Slot slot) {
  if constexpr (KeepsGhosts<Order>) {
    return slot != no_slot && !order.is_ghost(slot);
  } else {
    return slot != no_slot;
  }
}

template <class Order>
void announce_miss(Order& order, Content content, std::uint64_t size) {
  if constexpr (requires { order.count_miss(content, size); }) {
    order.count_miss(content, size);
  }
}

template <class Order>
void announce_newcomer(Order& order, Content content, std::uint64_t size) {
  if constexpr (requires { order.expect(content, size); }) {
    order.expect(content, size);
  }
}

/// Gives a table by slot an entry for this slot, if it is new.
template <class Entry>
void make_entry(std::vector<Entry>& table, Slot slot) {
  if (slot == table.size()) [[unlikely]] {
    table.emplace_back();
  }
}

/// A byte that a policy keeps for each slot. It is not a std::uint8_t, because that type may alias
/// anything, and after each write the compiler would load the policy's other members again.
using Mark = char8_t;

/// The slots, each with its mark from a table by slot.
inline MarkedList with_marks(MarkedList slots, const std::vector<Mark>& marks) {
  std::ranges::for_each(slots, [&](Marked& slot) { slot.mark = marks[slot.content]; });
  return slots;
}

}  // namespace cachechain
