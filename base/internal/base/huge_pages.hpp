#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace cachechain {

/// Asks for huge pages, before the memory is first touched. A large table then takes fewer page
/// faults to fill, and fewer address translations to read at random. It is only a hint.
void prefer_huge_pages(void* start, std::size_t bytes);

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
