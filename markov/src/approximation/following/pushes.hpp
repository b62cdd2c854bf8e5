#pragma once

#include <array>
#include <vector>

namespace cachechain {

/// How a cache ages a content: so many pushes take it out, at `speed` times that many in a unit of
/// time. A row of fewer `places` stands for them.
struct Aging {
  double pushes;
  double places;
  double speed;
};

// The overlap of two caches is the share of the rarer one's pushes that come with one of the
// other's.

/// The overlap of rows k < l is at [k][l].
using Overlaps = std::array<std::array<double, 4>, 4>;

/// The overlap with which the two rows drift apart as far as the caches do with theirs.
double overlap_of_rows(const Aging& one, const Aging& other, double overlap);

/// By set, the rate of pushes in just those rows. Row k is pushed at `rates[k]` in all, and each
/// two rows overlap as nearly as can be as `overlaps` says.
std::vector<double> pushes_by_set(const std::vector<double>& rates, const Overlaps& overlaps);

}  // namespace cachechain
