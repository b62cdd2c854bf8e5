#pragma once

#include <vector>

#include "cachechain/models/features.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// What is asked of a system. No method covers sizes or invalidations yet, so each refuses them.
struct Demand {
  Popularity popularity;
  /// From the first content on, and repeated if the list is short. Empty if all have one size.
  std::vector<Bytes> sizes;
  /// The share of all events that remove a content from every cache, instead of requesting it.
  Probability invalidations = 0;

  Features features() const;
};

}  // namespace cachechain
