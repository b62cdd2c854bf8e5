#pragma once

#include <algorithm>

#include "models/cache_store.hpp"
#include "src/slot_order.hpp"

namespace cachechain {

/// What a store is apart from its index.
template <class Order>
struct SlotTable {
  std::uint64_t capacity;
  Order order;
  std::size_t size = 0;
  /// By slot.
  std::vector<Content> ids;
  /// Slots that were forgotten and are not yet used again.
  std::vector<Slot> spare;

  std::size_t most_slots(std::size_t catalogue) const {
    return std::min<std::uint64_t>(capacity * (KeepsGhosts<Order> ? 2 : 1), catalogue);
  }
};

template <class Order>
std::unique_ptr<CacheStore> indexed(SlotTable<Order> table, std::size_t catalogue,
                                    std::span<const Content> start);

/// The store for contents of one size that leave only by eviction, so that a miss in a full cache
/// evicts exactly one.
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
    std::for_each(start.rbegin(), start.rend(), [&](Content content) { fill(content); });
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
    for (std::size_t i = 0; i < contents.size(); ++i) {
      index_.prefetch(contents[std::min(i + index_lookahead, contents.size() - 1)]);
      if constexpr (requires { table_.order.prefetch(Slot()); } &&
                    std::is_same_v<Index, DirectIndex>) {
        table_.order.prefetch(
            index_.find(contents[std::min(i + slot_lookahead, contents.size() - 1)]));
      }
      held[i] = reached[i] == 0 ? holds(contents[i]) : request(contents[i], draws[i]);
    }
  }

  void prefetch(Content content) const override { index_.prefetch(content); }

  std::size_t size() const override { return table_.size; }

  CacheState state() const override {
    CacheState whole = table_.order.state();
    whole.rename([&](Slot slot) { return table_.ids[slot]; });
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

  bool is_held(Slot slot) const { return holds_slot(table_.order, slot); }

  /// `ghost` is the content's slot if it is remembered as one.
  bool miss(Content content, [[maybe_unused]] Slot ghost, std::uint32_t draw) {
    Order& order = table_.order;
    announce_miss(order, content, 1);
    if (table_.size < table_.capacity) {
      const bool is_admitted = admits({content, std::nullopt, draw});
      if (is_admitted) {
        fill(content);
      }
      return is_admitted;
    }
    if (table_.capacity == 0) {
      return false;
    }
    announce_newcomer(order, content, 1);
    if constexpr (KeepsGhosts<Order>) {
      if (ghost != no_slot) {
        order.recall(ghost);
      }
      const Slot victim = order.victim(draw);
      enter(content, ghost, order.demote(victim) ? order.surplus_ghost() : victim);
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

  /// Stores a content in a cache that has room, and so has no ghosts yet. Inlined, it would slow
  /// every miss of a full cache.
  [[gnu::noinline]] void fill(Content content) {
    ++table_.size;
    announce_newcomer(table_.order, content, 1);
    if constexpr (KeepsGhosts<Order>) {
      table_.order.insert(unused_slot(content), false);
    } else {
      table_.order.insert(unused_slot(content));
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

}  // namespace cachechain
