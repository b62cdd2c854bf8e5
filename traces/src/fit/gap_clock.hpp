#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "models/traffic/fitted_model.hpp"
#include "models/traffic/gap_law.hpp"

namespace cachechain {

/// The gaps of a trace in seconds, from which follows how many requests a timer is worth.
class GapClock {
 public:
  void add(double seconds) {
    ++gaps_;
    if (seconds >= shortest) {
      // The exponent and first three bits of the double: eight bins to a doubling.
      constexpr int dropped_bits = 49;
      const std::size_t bin =
          (std::bit_cast<std::uint64_t>(seconds) - std::bit_cast<std::uint64_t>(shortest)) >>
          dropped_bits;
      if (bin >= bins_.size()) [[unlikely]] {
        bins_.resize(bin + 1);
      }
      ++bins_[bin].gaps;
      bins_[bin].least = std::min(bins_[bin].least, seconds);
    }
  }

  /// Pairs equal quantiles of the gaps in seconds and in requests. `in_requests` is the law of the
  /// same gaps.
  std::vector<FittedModel::ClockPoint> points(const GapLaw& in_requests) const {
    std::vector<FittedModel::ClockPoint> points;
    std::uint64_t shorter = gaps_;
    for (std::size_t bin = bins_.size(); bin-- > 0;) {
      shorter -= bins_[bin].gaps;
      if (bins_[bin].gaps > 0) {
        // A sliver more than the share keeps rounding from ending in the bin before.
        const double share = (shorter + 0.001) / gaps_;
        points.push_back({bins_[bin].least, std::round(100 * in_requests.quantile(share)) / 100});
      }
    }
    std::ranges::reverse(points);
    return points;
  }

 private:
  /// About a nanosecond. A shorter gap counts as none.
  static constexpr double shortest = 0x1p-30;

  struct Bin {
    std::uint64_t gaps = 0;
    double least = HUGE_VAL;
  };

  std::uint64_t gaps_ = 0;
  std::vector<Bin> bins_;
};

}  // namespace cachechain
