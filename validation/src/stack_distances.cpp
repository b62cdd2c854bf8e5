#include "src/stack_distances.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace cachechain {

std::uint32_t StackDistances::holes_before(std::uint32_t slot) const {
  std::uint32_t holes = std::popcount(is_hole_[slot / 64] & ((std::uint64_t{1} << slot % 64) - 1));
  for (std::uint32_t node = slot / 64; node > 0; node &= node - 1) {
    holes += tree_[node - 1];
  }
  return holes;
}

void StackDistances::squeeze() {
  for (std::uint32_t& slot : slot_of_) {
    slot -= slot > 0 ? holes_before(slot) : 0;
  }
  next_slot_ -= std::exchange(holes_, 0);
  is_hole_.assign(std::min<std::size_t>(slot_of_.size() / 16 + 64, UINT32_MAX / 64), 0);
  tree_.assign(is_hole_.size(), 0);
}

void StackDistances::add(std::span<const Content> requests, std::size_t catalogue, bool counted) {
  slot_of_.resize(catalogue);
  counts_.resize(catalogue);
  for (const Content content : requests) {
    __builtin_prefetch(&slot_of_[content]);
  }
  for (const Content content : requests) {
    if (next_slot_ >= 64 * is_hole_.size()) {
      squeeze();
    }
    if (const std::uint32_t slot = std::exchange(slot_of_[content], next_slot_); slot > 0) {
      counts_[next_slot_ - slot - 1 - (holes_ - holes_before(slot))] += counted ? 1 : 0;
      ++holes_;
      is_hole_[slot / 64] |= std::uint64_t{1} << slot % 64;
      for (std::size_t node = slot / 64; node < tree_.size(); node |= node + 1) {
        ++tree_[node];
      }
    }
    ++next_slot_;
  }
}

std::vector<std::uint64_t> StackDistances::hits() const {
  std::vector<std::uint64_t> hits(counts_.size() + 1);
  std::partial_sum(counts_.begin(), counts_.end(), hits.begin() + 1);
  return hits;
}

}  // namespace cachechain
