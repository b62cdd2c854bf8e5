#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "src/approximation/stages/fixed_draws.hpp"
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// A table with its times, behind a lossy channel.
struct LossyTable {
  LossyTable(StageTable fitted, double delivery_probability, std::size_t partner_cache);

  /// Gives the list's time this squared coefficient of variation, unless its own is greater.
  void set_jitter(std::size_t list, double variation);

  StageTable table;
  double delivery;
  /// The other cache that is likeliest to move in step with this one.
  std::size_t partner;
  /// By list, equally likely values of its time, in the user's requests.
  std::vector<std::vector<double>> times;
};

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
  /// The content in one cache. The unit of time is 1 / q.
  struct Place {
    int stage = Stage::out;
    double timeout = HUGE_VAL;
    /// When a request last started the timer.
    double since = 0;
    bool is_in_step = false;
  };

  void start_timer(std::size_t k, int stage, double at);
  void end_timers(std::size_t k, std::vector<Timeouts>& timeouts, double share);
  void request(std::size_t k);

  std::span<const LossyTable> caches_;
  double q_;
  FixedDraws draws_;
  std::vector<Place> places_;
  double now_ = 0;
};

}  // namespace cachechain
