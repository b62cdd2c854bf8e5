#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "models/traffic/gap_law.hpp"

namespace cachechain {

/// What `fit` keeps of a trace, and what a model's file holds. A gap is the number of requests from
/// one request for a content to the next, so it is 1 if they follow each other.
struct FittedModel {
  /// Requests for contents whose sizes lie within a factor of two.
  struct SizeBin {
    std::uint64_t requests = 0;
    double mean_size = 1;
  };

  /// Contents that were requested about equally often, and are of about one size.
  struct ContentClass {
    std::uint64_t contents = 0;
    /// The number of gaps in each bin of `gap_edges`. Empty bins at the end are left out.
    std::vector<std::uint64_t> gaps;
    /// Empty if the trace had no sizes.
    std::vector<SizeBin> sizes;

    /// Each request is its content's last, or is followed by a gap.
    std::uint64_t requests() const;
  };

  /// As many gaps lasted less than `seconds` as were shorter than `requests`.
  struct ClockPoint {
    double seconds = 0;
    double requests = 0;
  };

  /// What varies along a curve. A timer is checked in a cache that never evicts.
  enum class Axis { objects, bytes, ttl, idle };

  /// The model's miss ratio less the replay's, at one capacity or one time in seconds.
  struct CheckedPoint {
    double at = 0;
    double gap = 0;
    /// The same for the byte miss ratio. It is 0 without sizes.
    double byte_gap = 0;
  };

  struct CheckedCurve {
    std::string policy;
    Axis axis = Axis::objects;
    /// In rising order.
    std::vector<CheckedPoint> points;
  };

  /// Bin k has the gaps above edge k, up to edge k + 1. The first edge is 0.
  std::vector<std::uint64_t> gap_edges;
  std::vector<ContentClass> classes;
  /// From the trace's first request to its last. None if it had no times.
  std::optional<double> seconds;
  /// In rising order.
  std::vector<ClockPoint> clock;
  std::vector<CheckedCurve> checks;
  /// The trace's distinct ids, and the room that they take together. The latter is 0 without sizes.
  std::uint64_t distinct = 0;
  double total_size = 0;

  std::uint64_t requests() const;
  bool has_sizes() const { return !classes.front().sizes.empty(); }
  /// Of all the classes together.
  GapLaw pooled_gaps() const;
  /// What the axis is measured against: all the ids, all their bytes, or the trace's length.
  double extent_of(Axis axis) const;
  /// How many requests come in a time that starts at a request. The model must have times.
  double requests_in(double duration) const;
};

/// "objects", "bytes", "ttl" and "idle".
const std::vector<std::string>& axis_names();

inline bool is_timer(FittedModel::Axis axis) {
  return axis == FittedModel::Axis::ttl || axis == FittedModel::Axis::idle;
}

}  // namespace cachechain
