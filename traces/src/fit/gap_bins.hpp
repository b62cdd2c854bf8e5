#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

namespace cachechain {

/// Six bins to a doubling, except that short gaps have a bin each.
class GapBins {
 public:
  static constexpr int per_doubling = 6;

  /// The last edge is at least `longest`.
  explicit GapBins(std::uint64_t longest) {
    for (int step = 0; edges_.back() < longest; ++step) {
      const auto edge =
          static_cast<std::uint64_t>(std::llround(std::exp2(1.0 * step / per_doubling)));
      if (edge > edges_.back()) {
        edges_.push_back(edge);
      }
    }
    for (std::size_t bin = 0; bin + 1 < edges_.size(); ++bin) {
      for (std::size_t cell = first_bins_.size(); cell <= cell_of(edges_[bin + 1]); ++cell) {
        first_bins_.push_back(static_cast<std::uint16_t>(bin));
      }
    }
  }

  /// As `FittedModel::gap_edges`.
  const std::vector<std::uint64_t>& edges() const { return edges_; }
  std::size_t size() const { return edges_.size() - 1; }

  /// For a gap from 1 to the last edge.
  std::size_t bin_of(std::uint64_t gap) const {
    const std::size_t first = first_bins_[cell_of(gap)];
    return first + (gap > edges_[first + 1] ? 1 : 0);
  }

 private:
  /// The exponent and first four bits of the gap as a double. A cell is narrower than any bin.
  static std::size_t cell_of(std::uint64_t gap) {
    constexpr int dropped_bits = 48;
    const auto as_double = static_cast<double>(static_cast<std::int64_t>(gap));
    return (std::bit_cast<std::uint64_t>(as_double) - std::bit_cast<std::uint64_t>(1.0)) >>
           dropped_bits;
  }

  std::vector<std::uint64_t> edges_{0};
  /// By cell, the bin of its least gap.
  std::vector<std::uint16_t> first_bins_;
};

}  // namespace cachechain
