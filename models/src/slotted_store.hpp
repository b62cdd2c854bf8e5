#pragma once

#include <algorithm>

#include "models/cache_store.hpp"
#include "models/slot_index.hpp"

namespace cachechain {

/// A cache whose policy is an `Order` of its slots, with these members:
///   fill(slot)     the next unused slot now holds the newest content
///   touch(slot)    a hit
///   replace(draw)  the slot of a full cache that the newest content takes
///   newest_first(size)
///   stores         false if a miss changes nothing, even with room to spare
template <class Order, class Index>
class SlottedStore final : public CacheStore {
 public:
  SlottedStore(std::size_t capacity, std::size_t catalogue, std::span<const Content> start)
      : capacity_(capacity), order_(capacity), index_(capacity, catalogue) {
    held_.reserve(capacity);
    std::for_each(start.rbegin(), start.rend(), [&](Content content) { fill(content); });
  }

  bool holds(Content content) const override { return index_.find(content) != no_slot; }

  void prefetch(Content content) const override { index_.prefetch(content); }

  bool find(Content content) override {
    const Slot slot = index_.find(content);
    if (slot == no_slot) {
      return false;
    }
    order_.touch(slot);
    return true;
  }

  void insert(Content content, std::uint32_t draw) override {
    if constexpr (Order::stores) {
      if (held_.size() < capacity_) {
        fill(content);
      } else if (capacity_ > 0) {
        const Slot slot = order_.replace(draw);
        index_.remove(held_[slot]);
        index_.add(content, slot);
        held_[slot] = content;
      }
    }
  }

  void request_many(std::span<const Content> contents, std::span<const std::uint8_t> reached,
                    std::span<const std::uint32_t> draws, std::span<std::uint8_t> held) override {
    constexpr std::size_t lookahead = 16;
    for (std::size_t i = 0; i < contents.size(); ++i) {
      index_.prefetch(contents[std::min(i + lookahead, contents.size() - 1)]);
      if (reached[i] == 0) {
        held[i] = holds(contents[i]);
      } else if (find(contents[i])) {
        held[i] = 1;
      } else {
        held[i] = 0;
        insert(contents[i], draws[i]);
      }
    }
  }

  std::size_t size() const override { return held_.size(); }

  std::vector<Content> contents() const override {
    std::vector<Content> listed = order_.newest_first(held_.size());
    for (Content& entry : listed) {
      entry = held_[entry];
    }
    return listed;
  }

 private:
  // Inlined, its growing of a vector would slow every insertion into a full cache.
  [[gnu::noinline]] void fill(Content content) {
    const auto slot = static_cast<Slot>(held_.size());
    held_.push_back(content);
    index_.add(content, slot);
    order_.fill(slot);
  }

  std::size_t capacity_;
  std::vector<Content> held_;
  Order order_;
  Index index_;
};

/// The slots from `newest` downwards, wrapping round.
inline std::vector<Slot> slots_down_from(std::size_t newest, std::size_t size) {
  std::vector<Slot> slots(size);
  for (std::size_t age = 0; age < size; ++age) {
    slots[age] = (newest + size - age) % size;
  }
  return slots;
}

}  // namespace cachechain
