#pragma once

#include <span>

#include "cachechain/base/results.hpp"
#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "models/traffic/traffic.hpp"

namespace cachechain {

/// A model does not describe its trace where their miss ratios differ by more than this.
constexpr double large_trace_gap = 0.05;

/// The usual caches have these shares of what would hold the whole trace, and the usual timers
/// these shares of its length. A larger cache spends much of a replay filling up, which a model of
/// the long run leaves out.
constexpr double least_usual_share = 0.001;
constexpr double most_usual_share = 0.1;

/// The largest of a curve's gaps in each ratio, without their signs.
struct LargestGaps {
  double of_requests = 0;
  double of_bytes = 0;
};

/// Over the usual range, widened to the checked points on either side of `low` and `high`.
LargestGaps largest_gaps(const FittedModel& model, const FittedModel::CheckedCurve& curve,
                         double low, double high);
LargestGaps usual_gaps(const FittedModel& model, const FittedModel::CheckedCurve& curve);

/// Whether the trace's miss ratio drops at some point as the model's cannot, as that of a loop
/// does.
bool has_cliff(const FittedModel& model, FittedModel::Axis axis);

/// What `fit` saw for caches like the system's. Its demand must be fitted traffic.
TraceGap trace_gap_of(const CacheSystem& system);
TraceGap trace_gap_of(const NetworkSystem& system);

}  // namespace cachechain
