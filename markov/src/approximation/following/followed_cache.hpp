#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "models/assumptions.hpp"
#include "src/formulas/catalogue.hpp"

namespace cachechain {

/// An LRU, FIFO or Random cache, and what its exact formula says of it alone.
struct FollowedCache {
  Policy policy;
  std::uint64_t capacity;
  double delivery;
  /// q T: the mean number of requests for a content that reach the cache within the content's own
  /// characteristic time, which is the one that gives its exact hit probability.
  AtNodes exposures;

  bool renews() const { return policy == Policy::lru; }
  /// How many pushes take a content out. In a Random cache one does, with chance 1 / capacity.
  std::size_t places() const { return policy == Policy::random ? 1 : capacity; }
  double absent_with(double exposure) const {
    return renews() ? std::exp(-exposure) : 1 / (1 + exposure);
  }
  double absent(std::size_t node) const { return absent_with(exposures[node]); }
  /// The pushes per request for a content at which a row of so many places gives that absence.
  double push_rate(double exposure, double row) const {
    return delivery / (renews() ? std::expm1(exposure / row) : exposure / row);
  }
};

std::vector<FollowedCache> followed_caches(IrmSystem system, CatalogueNodes nodes);

}  // namespace cachechain
