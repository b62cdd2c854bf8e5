#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "src/approximation/stages/fixed_draws.hpp"
#include "src/approximation/stages/table_place.hpp"

namespace cachechain {

/// How often a content's timer ends in one list, per request for the content.
struct Timeouts {
  double all = 0;
  /// Those at which the partner was not in the same stage since the same request.
  double out_of_step = 0;
};

/// Means over a stretch of one content's requests.
struct PathMeans {
  double user_miss = 0;
  /// By cache, the share of the requests at which it did not hold the content.
  std::vector<double> absences;
  /// By cache and then by list.
  std::vector<std::vector<Timeouts>> timeouts;
};

/// One content's way through several tables at once, sampled with fixed numbers. The caches see the
/// same requests but for their losses, which is what ties them together.
class JointPath {
 public:
  /// The content has the request probability q, and starts out of every cache. The caches must
  /// outlive the path.
  JointPath(std::span<const LossyTable> caches, double q, std::uint64_t stream);

  PathMeans follow(std::size_t requests);

 private:
  /// The content in one cache.
  struct Place {
    TablePlace in_table;
    /// When a request last started the timer.
    double since = 0;
    bool is_in_step = false;
  };

  void run_until_now(Place& place, double invalidated, std::vector<Timeouts>& timeouts,
                     double share);

  std::span<const LossyTable> caches_;
  FixedDraws draws_;
  std::vector<Place> places_;
  double now_ = 0;
};

}  // namespace cachechain
