#pragma once

#include "formats/trace_file.hpp"
#include "src/trace/cell_values.hpp"

namespace cachechain {

/// Turns a trace's timestamps into the time since its first, in the trace's unit. Servers log a
/// request when it ends, under the time at which it began, so times may step back a little. The
/// clock then stands still.
class TraceClock {
 public:
  explicit TraceClock(const TimeOptions& options) : options_(options) {}

  /// None if the time cannot be used. `complaint` then says why.
  std::optional<double> time_at(const Timestamp& stamp) {
    if (!first_) [[unlikely]] {
      if (options_.unit_matters && lacks_unit(stamp)) {
        return std::nullopt;
      }
      first_ = stamp;
    }
    const double time = since_first(stamp);
    if (time < latest_ - options_.slack || stamp.is_date != first_->is_date) {
      return std::nullopt;
    }
    steps_back_ += time < latest_ ? 1 : 0;
    longest_step_back_ = std::max(longest_step_back_, latest_ - time);
    return latest_ = std::max(latest_, time);
  }

  Message complaint(const Timestamp& stamp) const;
  /// Says how long the trace is, so that a wrong unit shows, and how often it stepped back.
  void report(Notes& notes) const;

 private:
  double since_first(const Timestamp& stamp) const {
    return stamp.since(*first_) / (stamp.is_date ? options_.unit.value_or(1) : 1);
  }
  /// Whether the time cannot be in seconds, and the user has named no other unit.
  bool lacks_unit(const Timestamp& stamp) const;
  std::string shown_time(double time) const;

  TimeOptions options_;
  std::optional<Timestamp> first_;
  double latest_ = 0;
  std::uint64_t steps_back_ = 0;
  double longest_step_back_ = 0;
};

}  // namespace cachechain
