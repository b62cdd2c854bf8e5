#pragma once

#include <cstdint>
#include <vector>

#include <memory>
#include "cachechain/models/features.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

class Traffic;
struct RecordedTrace;

/// What is asked of a system.
struct Demand {
  Popularity popularity;
  /// From the first content on, and repeated if the list is short. Empty if all have one size.
  std::vector<Bytes> sizes;
  /// The share of all events that remove a content from every cache, instead of requesting it. It
  /// is below 1.
  Probability invalidations = 0;
  /// Poisson requests per unit of time, which is the unit of the caches' `Expiry`. A system with
  /// delays takes its rate from those instead.
  Number request_rate = 1;
  /// At most one of these two is set, by the option "traffic" or "trace" of `run`. It then gives
  /// the requests with their sizes and times, and the members above play no part.
  std::shared_ptr<const Traffic> traffic = {};
  std::shared_ptr<const RecordedTrace> trace = {};

  /// Whether the requests are drawn from the popularity's fixed catalogue.
  bool has_catalogue() const { return !traffic && !trace; }

  std::uint64_t size_of(Content content) const {
    return sizes.empty() ? 1 : sizes[content % sizes.size()].count;
  }
  Features features() const;
};

}  // namespace cachechain
