#pragma once

#include <vector>

#include <string>
#include "cachechain/models/cache.hpp"
#include "traces/fit.hpp"

namespace cachechain {

/// A model's miss ratios beside those of a replay of its trace.
struct ComparedCurve {
  struct Ratios {
    double of_requests = 0;
    /// 0 without sizes.
    double of_bytes = 0;
  };
  struct Point {
    /// A capacity, or a time in seconds.
    double at = 0;
    Ratios replay;
    Ratios model;
    /// Whether it is one of the few that a table should show.
    bool is_landmark = false;
  };

  std::string policy;
  FittedModel::Axis axis = FittedModel::Axis::objects;
  std::vector<Point> points;

  FittedModel::CheckedCurve gaps() const;
};

/// Each point costs a replay, so a trace of more requests is checked at fewer points.
constexpr std::uint64_t most_finely_checked = 2'000'000;

/// Tries each policy with capacities in objects and, with sizes, in bytes. With times it also tries
/// both timers in a cache that never evicts. A policy that `solve` refuses is simulated. It reads
/// the trace once for each curve.
std::vector<ComparedCurve> compare_with_trace(const TraceFit& fit, const RereadTrace& trace,
                                              const std::vector<Policy>& policies,
                                              std::size_t threads);

}  // namespace cachechain
