#pragma once

#include <functional>

#include <algorithm>
#include "src/formulas/counts.hpp"

namespace cachechain {

// What has been requested lately, with requests at the times of a Poisson process of rate 1.

/// A content's toss, from its expected requests that reach the first count alone, the second alone,
/// and both.
Toss toss_of_requests(double first, double second, double both);

/// The number of distinct contents requested within `time`.
Counts requested_within(const CompressedCatalogue& catalogue, double time, double depth);

/// Before `early` the others are surely fewer than the capacity, and after `late` surely not.
struct FillingWindow {
  double early = 0;
  double late = 0;

  /// A content whose last request is longer ago than the idle time is gone in any case.
  FillingWindow cut_at(double idle) const { return {std::min(early, idle), std::min(late, idle)}; }
};

FillingWindow filling_window(const CompressedCatalogue& catalogue, std::uint64_t capacity,
                             double depth);

/// Bisects log t for the edge of where `holds`. The answer is `from` or a time at which it holds.
/// `to` may lie on either side.
double last_time_with(const std::function<bool(double)>& holds, double from, double to,
                      int halvings = 40);

}  // namespace cachechain
