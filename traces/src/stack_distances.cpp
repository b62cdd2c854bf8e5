#include "src/stack_distances.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace cachechain {

namespace {

/// With so many, siblings are updated side by side and without a branch.
constexpr std::uint32_t siblings = 16;

}  // namespace

std::uint32_t StackDistances::holes_before(std::uint32_t slot) const {
  std::uint32_t holes = std::popcount(is_hole_[slot / 64] & ((std::uint64_t{1} << slot % 64) - 1));
  for (std::uint32_t node = slot / 64; const std::vector<std::uint32_t>& level : levels_) {
    holes += level[node];
    node /= siblings;
  }
  return holes;
}

void StackDistances::add_hole(std::uint32_t slot) {
  ++holes_;
  is_hole_[slot / 64] |= std::uint64_t{1} << slot % 64;
  for (std::uint32_t node = slot / 64; std::vector<std::uint32_t>& level : levels_) {
    const std::span<std::uint32_t> family(&level[node - node % siblings], siblings);
    const int own = node % siblings;
    // Unrolled early, the loop would not be vectorised.
#pragma GCC unroll 1
    for (int sibling = 0; sibling < int{siblings}; ++sibling) {
      family[sibling] += sibling > own ? 1 : 0;
    }
    node /= siblings;
  }
}

void StackDistances::squeeze() {
  for (std::uint32_t& slot : slot_of_) {
    slot -= slot > 0 ? holes_before(slot) : 0;
  }
  next_slot_ -= std::exchange(holes_, 0);
  is_hole_.assign(std::min<std::size_t>(slot_of_.size() / 16 + 64, UINT32_MAX / 64), 0);
  levels_.clear();
  for (std::size_t nodes = is_hole_.size(); nodes > 1;) {
    nodes = (nodes + siblings - 1) / siblings;
    levels_.emplace_back(nodes * siblings);
  }
}

void StackDistances::add(std::span<const Content> requests, std::size_t catalogue) {
  slot_of_.resize(catalogue);
  counts_.resize(catalogue);
  distances_.clear();
  // Both tables are far larger than the processor's cache, so their entries are fetched ahead.
  constexpr std::size_t ahead = 16;
  for (std::size_t i = 0; i < requests.size(); ++i) {
    __builtin_prefetch(&slot_of_[requests[std::min(i + ahead, requests.size() - 1)]]);
    if (next_slot_ >= 64 * is_hole_.size()) {
      squeeze();
    }
    if (const std::uint32_t slot = std::exchange(slot_of_[requests[i]], next_slot_); slot > 0) {
      distances_.push_back(next_slot_ - slot - 1 - (holes_ - holes_before(slot)));
      __builtin_prefetch(&counts_[distances_.back()]);
      add_hole(slot);
    }
    ++next_slot_;
  }
  for (const std::uint32_t distance : distances_) {
    ++counts_[distance];
  }
}

std::vector<std::uint64_t> StackDistances::hits() const {
  std::vector<std::uint64_t> hits(counts_.size() + 1);
  std::partial_sum(counts_.begin(), counts_.end(), hits.begin() + 1);
  return hits;
}

}  // namespace cachechain
