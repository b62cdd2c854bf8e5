#pragma once

#include <cmath>

#include "cachechain/validation/replay.hpp"

namespace cachechain {

/// Follows a replay through its trace, and finds the places where the counts must be noted: the end
/// of the warm-up, and of each window of a series.
class ReplayMarks {
 public:
  /// A place in the trace, by what came before it.
  struct Place {
    std::uint64_t requests = 0;
    std::uint64_t bytes = 0;
    /// When the window begins that starts here. None if the trace has no times.
    std::optional<double> time;
  };

  explicit ReplayMarks(const ReplayOptions& options)
      : window_requests_(options.window_requests),
        window_time_(options.window_time),
        next_request_(options.warmup) {}

  /// How many rows come before the next mark, at most the whole batch. If that is 0, call `mark`.
  std::size_t rows_before_mark(const RequestBatch& batch) const;
  /// Sets a mark before the batch's first row.
  void mark(const RequestBatch& batch);
  void pass(const RequestBatch& batch);

  bool is_warm() const { return !marks_.empty(); }
  /// The first is the end of the warm-up.
  const std::vector<Place>& marks() const { return marks_; }
  const Place& now() const { return now_; }

 private:
  std::optional<std::uint64_t> window_requests_;
  std::optional<double> window_time_;
  /// A mark is due before the request that has so many before it, or that comes at this time.
  std::uint64_t next_request_;
  double next_time_ = HUGE_VAL;
  std::vector<Place> marks_;
  Place now_;
};

}  // namespace cachechain
