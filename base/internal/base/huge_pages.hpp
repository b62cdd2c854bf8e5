#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "base/platform.hpp"

namespace cachechain {

void* allocate_table(std::size_t bytes);
void free_table(void* start, std::size_t bytes);

/// Puts a large array on whole huge pages.
template <class Item>
struct TableAllocator {
  using value_type = Item;

  TableAllocator() = default;
  template <class Other>
  TableAllocator(const TableAllocator<Other>& /*other*/) {}

  Item* allocate(std::size_t count) {
    return static_cast<Item*>(allocate_table(count * sizeof(Item)));
  }
  void deallocate(Item* start, std::size_t count) { free_table(start, count * sizeof(Item)); }
  bool operator==(const TableAllocator&) const = default;
};

template <class Item>
using LargeVector = std::vector<Item, TableAllocator<Item>>;

}  // namespace cachechain
