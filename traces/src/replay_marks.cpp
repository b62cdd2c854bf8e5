#include "src/replay_marks.hpp"

#include <algorithm>

namespace cachechain {

std::size_t ReplayMarks::rows_before_mark(const RequestBatch& batch) const {
  if (batch.operations.empty() && next_time_ == HUGE_VAL) {
    return std::min<std::uint64_t>(batch.size(), next_request_ - now_.requests);
  }
  std::uint64_t requests = now_.requests;
  for (std::size_t row = 0; row < batch.size(); ++row) {
    if (!batch.is_read(row)) {
      continue;
    }
    if (requests == next_request_ || (window_time_ && batch.times[row] >= next_time_)) {
      return row;
    }
    ++requests;
  }
  return batch.size();
}

void ReplayMarks::mark(const RequestBatch& batch) {
  Place place = now_;
  if (!batch.times.empty()) {
    place.time = batch.times.front();
  }
  next_request_ = window_requests_
                      ? now_.requests + std::min(*window_requests_, UINT64_MAX - now_.requests)
                      : UINT64_MAX;
  if (window_time_) {
    // Windows are counted from the first counted request. The nudge puts a time that rounding has
    // left just short of a window's start into that window.
    constexpr double nudge = 1e-9;
    const double first = is_warm() ? *marks_.front().time : *place.time;
    const double window = std::floor((*place.time - first) / *window_time_ + 2 * nudge);
    next_time_ = std::max(first + (window + 1 - nudge) * *window_time_,
                          std::nextafter(*place.time, HUGE_VAL));
    place.time = first + window * *window_time_;
  }
  marks_.push_back(place);
}

void ReplayMarks::pass(const RequestBatch& batch) {
  now_.requests += batch.reads();
  std::uint64_t bytes = now_.bytes;
  for (std::size_t row = 0; row < batch.sizes.size(); ++row) {
    bytes += batch.is_read(row) ? batch.sizes[row].count : 0;
    if (bytes > INT64_MAX) [[unlikely]] {
      throw Refused("the trace's sizes add up to more than 2^63 bytes; replay a part of it");
    }
  }
  now_.bytes = bytes;
}

}  // namespace cachechain
