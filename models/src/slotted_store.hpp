#pragma once

#include <algorithm>

#include "models/cache_store.hpp"
#include "models/slot_index.hpp"

namespace cachechain {

// A policy's store is an `Order` of slots, and knows no content. It is built from a `StoreSetup`.
// Slots come into use in rising order.
//   touch(slot)    a hit
//   state(size)    its whole state, with slots in place of contents
//   admits(draw)   optional: whether a miss changes anything
//   next_victim()  optional: a slot in use, as a hint that it will be replaced next
// One that keeps no ghosts has
//   fill(slot)     the next unused slot now holds the newest content
//   replace(draw)  the slot of a full cache that the newest content takes
// One that does has a slot for each ghost too, at most as many as its capacity, and
//   is_ghost(slot)
//   evict(ghost)   makes room in a full cache for that ghost, or for a stranger if it is `no_slot`;
//                  returns the slot that it has forgotten, if any
//   enter(slot, was_ghost)

struct StoreSetup {
  std::size_t capacity = 0;
  /// 0 if there is none.
  double parameter = 0;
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
    constexpr std::size_t lookahead = 16;
    for (std::size_t i = 0; i < contents.size(); ++i) {
      index_.prefetch(contents[std::min(i + lookahead, contents.size() - 1)]);
      held[i] = reached[i] == 0 ? holds(contents[i]) : request(contents[i], draws[i]);
    }
  }

  void prefetch(Content content) const override { index_.prefetch(content); }

  std::size_t size() const override { return table_.size; }

  CacheState state() const override {
    CacheState whole = table_.order.state(table_.size);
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

  bool miss(Content content, Slot ghost, std::uint32_t draw) {
    if constexpr (requires { table_.order.admits(draw); }) {
      if (!table_.order.admits(draw)) {
        return false;
      }
    }
    if (table_.size < table_.capacity) {
      fill(content);
    } else if (table_.capacity == 0) {
      return false;
    } else if constexpr (KeepsGhosts<Order>) {
      replace_with_ghosts(content, ghost);
    } else {
      rename(table_.order.replace(draw), content);
    }
    return true;
  }

  void replace_with_ghosts(Content content, Slot ghost) {
    const Slot forgotten = table_.order.evict(ghost);
    if (ghost != no_slot) {
      if (forgotten != no_slot) {
        index_.remove(table_.ids[forgotten]);
        table_.spare.push_back(forgotten);
      }
      table_.order.enter(ghost, true);
    } else {
      table_.order.enter(forgotten != no_slot ? rename(forgotten, content) : unused_slot(content),
                         false);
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

  [[gnu::noinline]] void fill(Content content) {
    ++table_.size;
    if constexpr (KeepsGhosts<Order>) {
      table_.order.enter(unused_slot(content), false);
    } else {
      table_.order.fill(unused_slot(content));
    }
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

/// The slots from `newest` downwards, wrapping round.
inline MarkedList slots_down_from(std::size_t newest, std::size_t size) {
  MarkedList slots(size);
  for (std::size_t age = 0; age < size; ++age) {
    slots[age].content = (newest + size - age) % size;
  }
  return slots;
}

/// The slots, each with its mark from a table by slot.
inline MarkedList with_marks(MarkedList slots, const std::vector<std::uint8_t>& marks) {
  std::ranges::for_each(slots, [&](Marked& slot) { slot.mark = marks[slot.content]; });
  return slots;
}

}  // namespace cachechain
