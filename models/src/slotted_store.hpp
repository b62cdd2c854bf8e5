#pragma once

#include <algorithm>

#include "models/cache_store.hpp"
#include "models/slot_index.hpp"

namespace cachechain {

// A policy's store is an `Order` of slots, which is built from a `StoreSetup`. A slot that comes
// into use is one that was erased before or, if there is none, the next in rising order.
//   insert(slot)       the slot now holds the newest content
//   touch(slot)        a hit
//   victim(draw)       the slot to evict next; it may move others in finding that
//   erase(slot)        the slot's content leaves, and is forgotten
//   state()            its whole state, with slots in place of contents
// These are optional:
//   admits(admission)  whether a miss is stored
//   renew(slot)        for the victim: a quicker `erase` and `insert`, which keeps the slot's place
//   next_victim()      a slot in use, as a hint that it will be evicted next
// A policy that remembers evicted contents as ghosts has a slot for each, and in all at most twice
// as many slots as its capacity. Its `insert` is also told whether the slot was a ghost's. It has
//   is_ghost(slot)
//   recall(slot)       a ghost is requested, and leaves its list
//   demote(slot)       the victim leaves; returns whether it became a ghost
//   surplus_ghost(for_new_content)  takes out a ghost that there is no room for, if there is one.
//                      The flag says that a content which is no ghost is about to enter

struct StoreSetup {
  std::size_t capacity = 0;
  /// 0 if there is none.
  double parameter = 0;
};

/// What an admission rule decides on.
struct Admission {
  Content candidate = 0;
  /// What would be evicted for it; none while the cache has room.
  std::optional<Content> victim;
  std::uint32_t draw = 0;
};

template <class Order>
concept KeepsGhosts = requires(Order order) { order.is_ghost(Slot()); };

/// What a store is apart from its index.
template <class Order>
struct SlotTable {
  std::size_t capacity;
  Order order;
  std::size_t size = 0;
  /// By slot.
  std::vector<Content> ids;
  /// Slots that were forgotten and are not yet used again.
  std::vector<Slot> spare;

  std::size_t most_slots(std::size_t catalogue) const {
    return std::min(capacity * (KeepsGhosts<Order> ? 2 : 1), catalogue);
  }
};

template <class Order>
std::unique_ptr<CacheStore> indexed(SlotTable<Order> table, std::size_t catalogue,
                                    std::span<const Content> start);

template <class Order, class Index>
class SlottedStore final : public CacheStore {
 public:
  SlottedStore(SlotTable<Order> table, std::size_t catalogue, std::span<const Content> start)
      : table_(std::move(table)), index_(table_.most_slots(catalogue), catalogue) {
    std::vector<bool> is_spare(table_.ids.size());
    std::ranges::for_each(table_.spare, [&](Slot slot) { is_spare[slot] = true; });
    for (Slot slot = 0; slot < table_.ids.size(); ++slot) {
      if (!is_spare[slot]) {
        index_.add(table_.ids[slot], slot);
      }
    }
    table_.ids.reserve(table_.most_slots(catalogue));
    std::for_each(start.rbegin(), start.rend(), [&](Content content) { fill(content, no_slot); });
  }

  bool holds(Content content) const override { return is_held(index_.find(content)); }

  bool insert(Content content, std::uint32_t draw) override {
    const bool stored = miss(content, KeepsGhosts<Order> ? index_.find(content) : no_slot, draw);
    if constexpr (requires { table_.order.next_victim(); } && std::is_same_v<Index, HashedIndex>) {
      if (stored) {
        index_.prefetch(table_.ids[table_.order.next_victim()]);
      }
    }
    return stored;
  }

  bool request(Content content, std::uint32_t draw) override {
    const Slot slot = index_.find(content);
    if (is_held(slot)) {
      table_.order.touch(slot);
      return true;
    }
    miss(content, slot, draw);
    return false;
  }

  [[gnu::flatten]] void request_many(std::span<const Content> contents,
                                     std::span<const std::uint8_t> reached,
                                     std::span<const std::uint32_t> draws,
                                     std::span<std::uint8_t> held) override {
    constexpr std::size_t lookahead = 16;
    for (std::size_t i = 0; i < contents.size(); ++i) {
      index_.prefetch(contents[std::min(i + lookahead, contents.size() - 1)]);
      held[i] = reached[i] == 0 ? holds(contents[i]) : request(contents[i], draws[i]);
    }
  }

  bool erase(Content content) override {
    const Slot slot = index_.find(content);
    if (!is_held(slot)) {
      return false;
    }
    --table_.size;
    table_.order.erase(slot);
    forget(slot);
    return true;
  }

  std::optional<Content> evict(std::uint32_t draw) override {
    if (table_.size == 0) {
      return std::nullopt;
    }
    const Slot victim = table_.order.victim(draw);
    --table_.size;
    if constexpr (KeepsGhosts<Order>) {
      forget(table_.order.demote(victim) ? table_.order.surplus_ghost(false) : victim);
    } else {
      table_.order.erase(victim);
      forget(victim);
    }
    return table_.ids[victim];
  }

  void prefetch(Content content) const override { index_.prefetch(content); }

  std::size_t size() const override { return table_.size; }

  CacheState state() const override {
    CacheState whole = table_.order.state();
    for (auto* lists : {&whole.held, &whole.ghosts}) {
      for (MarkedList& list : *lists) {
        std::ranges::for_each(list, [&](Marked& one) { one.content = table_.ids[one.content]; });
      }
    }
    return whole;
  }

  std::unique_ptr<CacheStore> grown(std::size_t catalogue) && override {
    return indexed(std::move(table_), catalogue, {});
  }

 private:
  bool step_if_held(Content content, std::uint32_t /*draw*/) override {
    const Slot slot = index_.find(content);
    if (!is_held(slot)) {
      return false;
    }
    table_.order.touch(slot);
    return true;
  }

  bool is_held(Slot slot) const {
    if constexpr (KeepsGhosts<Order>) {
      return slot != no_slot && !table_.order.is_ghost(slot);
    } else {
      return slot != no_slot;
    }
  }

  /// `ghost` is the content's slot if it is remembered as one.
  bool miss(Content content, Slot ghost, std::uint32_t draw) {
    Order& order = table_.order;
    if (table_.size < table_.capacity) {
      const bool is_admitted = admits({content, std::nullopt, draw});
      if (is_admitted) {
        fill(content, ghost);
      }
      return is_admitted;
    }
    if (table_.capacity == 0) {
      return false;
    }
    if constexpr (KeepsGhosts<Order>) {
      recall(ghost);
      const Slot victim = order.victim(draw);
      enter(content, ghost, order.demote(victim) ? order.surplus_ghost(ghost == no_slot) : victim);
    } else {
      const Slot victim = order.victim(draw);
      if (!admits({content, table_.ids[victim], draw})) {
        return false;
      }
      if constexpr (requires { order.renew(victim); }) {
        order.renew(victim);
      } else {
        order.erase(victim);
        order.insert(victim);
      }
      rename(victim, content);
    }
    return true;
  }

  bool admits(const Admission& admission) {
    if constexpr (requires { table_.order.admits(admission); }) {
      static_assert(!KeepsGhosts<Order>, "a refusal would have to undo the recall of a ghost");
      return table_.order.admits(admission);
    } else {
      return true;
    }
  }

  /// Stores a content in a cache that has room. Inlined, it would slow every miss of a full cache.
  [[gnu::noinline]] void fill(Content content, [[maybe_unused]] Slot ghost) {
    ++table_.size;
    if constexpr (KeepsGhosts<Order>) {
      recall(ghost);
      enter(content, ghost, table_.order.surplus_ghost(ghost == no_slot));
    } else {
      table_.order.insert(unused_slot(content));
    }
  }

  void recall(Slot ghost) {
    if (ghost != no_slot) {
      table_.order.recall(ghost);
    }
  }

  /// For a policy with ghosts. `freed` is the slot that was given up for the content, if any.
  void enter(Content content, Slot ghost, Slot freed) {
    if (ghost != no_slot) {
      forget(freed);
      table_.order.insert(ghost, true);
    } else {
      table_.order.insert(freed != no_slot ? rename(freed, content) : unused_slot(content), false);
    }
  }

  void forget(Slot slot) {
    if (slot != no_slot) {
      index_.remove(table_.ids[slot]);
      table_.spare.push_back(slot);
    }
  }

  Slot rename(Slot slot, Content content) {
    index_.remove(table_.ids[slot]);
    index_.add(content, slot);
    table_.ids[slot] = content;
    return slot;
  }

  // Inlined, the growing of a vector would slow every insertion into a full cache.
  [[gnu::noinline]] Slot unused_slot(Content content) {
    auto slot = static_cast<Slot>(table_.ids.size());
    if (table_.spare.empty()) {
      table_.ids.push_back(content);
    } else {
      slot = table_.spare.back();
      table_.spare.pop_back();
      table_.ids[slot] = content;
    }
    index_.add(content, slot);
    return slot;
  }

  SlotTable<Order> table_;
  Index index_;
};

template <class Order>
std::unique_ptr<CacheStore> indexed(SlotTable<Order> table, std::size_t catalogue,
                                    std::span<const Content> start) {
  if (DirectIndex::suits(table.most_slots(catalogue), catalogue)) {
    return std::make_unique<SlottedStore<Order, DirectIndex>>(std::move(table), catalogue, start);
  }
  return std::make_unique<SlottedStore<Order, HashedIndex>>(std::move(table), catalogue, start);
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
