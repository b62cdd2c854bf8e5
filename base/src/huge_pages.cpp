#include "base/huge_pages.hpp"

#include <new>

namespace cachechain {
namespace {

/// Rounding up to whole pages at most doubles a table.
bool is_huge(std::size_t bytes) { return bytes >= huge_page / 2; }

std::align_val_t alignment_for(std::size_t bytes) {
  return std::align_val_t{is_huge(bytes) ? huge_page : 64};
}

}  // namespace

void* allocate_table(std::size_t bytes) {
  const std::size_t whole =
      is_huge(bytes) ? (bytes + huge_page - 1) / huge_page * huge_page : bytes;
  void* start = operator new(whole, alignment_for(bytes));
  prefer_huge_pages(start, whole);
  return start;
}

void free_table(void* start, std::size_t bytes) { operator delete(start, alignment_for(bytes)); }

}  // namespace cachechain
