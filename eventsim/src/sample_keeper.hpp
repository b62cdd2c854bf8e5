#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

namespace cachechain {

/// Keeps every k-th of a known number of observations, so that percentiles are real order
/// statistics and yet memory does not grow with the run.
class SampleKeeper {
 public:
  explicit SampleKeeper(std::uint64_t expected)
      : stride_mask_(std::bit_ceil(expected / most_kept + 1) - 1) {}

  /// `number` counts the observations in an order that does not depend on their values.
  void add(std::uint64_t number, double value) {
    if ((number & stride_mask_) == 0) {
      kept_.push_back(value);
    }
  }

  /// The least value that at least this share of the observations do not exceed.
  double percentile(double share) {
    if (kept_.empty()) {
      return std::nan("");
    }
    const auto at =
        kept_.begin() + static_cast<std::ptrdiff_t>(std::ceil(share * kept_.size()) - 1);
    std::ranges::nth_element(kept_, at);
    return *at;
  }

 private:
  static constexpr std::uint64_t most_kept = 16384;

  std::uint64_t stride_mask_;
  std::vector<double> kept_;
};

}  // namespace cachechain
