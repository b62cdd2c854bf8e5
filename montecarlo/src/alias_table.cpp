#include "montecarlo/alias_table.hpp"

#include <algorithm>
#include <array>

#include "base/task.hpp"

namespace cachechain {

// Vose's construction: a column below the average is topped up from one above it.
AliasTable::AliasTable(std::span<const double> probabilities) : entries_(probabilities.size()) {
  std::vector<double> height(size());
  std::vector<Content> low;
  std::vector<Content> high;
  const Task task("preparing the popularity", size());
  Pace pace;
  for (Content column = 0; column < size(); ++column) {
    pace.step();
    height[column] = probabilities[column] * size();
    entries_[column] = std::uint64_t{column} << 32;
    (height[column] < 1 ? low : high).push_back(column);
  }
  while (!low.empty() && !high.empty()) {
    const Content column = low.back();
    const Content donor = high.back();
    low.pop_back();
    entries_[column] =
        std::uint64_t{donor} << 32 | static_cast<std::uint64_t>(height[column] * 0x1p32);
    height[donor] -= 1 - height[column];
    if (height[donor] < 1) {
      high.pop_back();
      low.push_back(donor);
    }
  }
}

void AliasTable::draw_many(Stream& stream, std::span<Content> contents) const {
  std::array<std::uint64_t, 64> positions{};
  for (std::size_t done = 0; done < contents.size(); done += positions.size()) {
    const std::size_t count = std::min(positions.size(), contents.size() - done);
    for (std::size_t i = 0; i < count; ++i) {
      positions[i] = Stream::scaled(stream(), size());
      __builtin_prefetch(&entries_[positions[i] >> 32]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      contents[done + i] = pick(positions[i]);
    }
  }
}

}  // namespace cachechain
