#include "src/systems/demand_reach.hpp"

#include <algorithm>
#include <cmath>

#include "base/sum.hpp"
#include "models/traffic/recorded_trace.hpp"
#include "models/traffic/traffic.hpp"

namespace cachechain {
namespace {

DemandReach reach_of_trace(const RecordedTrace& trace) {
  const RequestColumns& rows = trace.rows;
  std::vector<double> largest(rows.sizes.empty() ? 0 : trace.distinct);
  for (std::size_t row = 0; row < rows.sizes.size(); ++row) {
    double& own = largest[rows.contents[row]];
    own = std::max<double>(own, rows.sizes[row].count);
  }
  const double length = rows.times.empty() || rows.times.back() == 0 ? 1 : rows.times.back();
  return {.contents = 1.0 * trace.distinct,
          .bytes = sum_of(largest),
          .time_per_request = length / trace.reads,
          .longest_time = 2 * length};
}

DemandReach reach_of_traffic(const Traffic& traffic) {
  // A cache that keeps a content for this many of the longest gaps loses few hits, whatever its
  // policy.
  constexpr double longest_gaps = 100;
  const double time = longest_gaps * traffic.longest_gap();
  DemandReach reach{.contents = std::ceil(traffic.working_set(time)),
                    .time_per_request = 1 / traffic.request_rate(),
                    .longest_time = time / traffic.request_rate()};
  for (const TrafficClass& one : traffic.classes()) {
    for (const TrafficClass::Size& size : one.sizes) {
      reach.bytes += std::ceil(one.share * one.gaps.at(time).waited * size.share * size.bytes);
    }
  }
  return reach;
}

}  // namespace

std::optional<DemandReach> reach_of(const Demand& demand) {
  if (demand.trace) {
    return reach_of_trace(*demand.trace);
  }
  if (demand.traffic) {
    return reach_of_traffic(*demand.traffic);
  }
  return std::nullopt;
}

}  // namespace cachechain
