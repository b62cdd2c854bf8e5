#include "models/traffic/fitted_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cachechain {

std::uint64_t FittedModel::ContentClass::requests() const {
  return std::accumulate(gaps.begin(), gaps.end(), contents);
}

std::uint64_t FittedModel::requests() const {
  std::uint64_t total = 0;
  for (const ContentClass& one : classes) {
    total += one.requests();
  }
  return total;
}

GapLaw FittedModel::pooled_gaps() const {
  std::vector<std::uint64_t> counts(gap_edges.size() - 1);
  std::uint64_t contents = 0;
  for (const ContentClass& one : classes) {
    std::ranges::transform(one.gaps, counts, counts.begin(), std::plus());
    contents += one.contents;
  }
  return {gap_edges, counts, contents, 1};
}

double FittedModel::extent_of(Axis axis) const {
  if (is_timer(axis)) {
    return seconds.value_or(0);
  }
  return axis == Axis::bytes ? total_size : distinct;
}

// Requests bunch in time, so a short time after a request has more of them than the mean rate would
// bring. Beyond the longest gap only the mean rate is known.
double FittedModel::requests_in(double duration) const {
  const auto above = std::ranges::upper_bound(clock, duration, {}, &ClockPoint::seconds);
  const ClockPoint below = above == clock.begin() ? ClockPoint() : above[-1];
  if (above == clock.end()) {
    return below.requests + (duration - below.seconds) * requests() / seconds.value();
  }
  return std::lerp(below.requests, above->requests,
                   (duration - below.seconds) / (above->seconds - below.seconds));
}

const std::vector<std::string>& axis_names() {
  static const std::vector<std::string> names{"objects", "bytes", "ttl", "idle"};
  return names;
}

}  // namespace cachechain
