#pragma once

#include <functional>
#include <optional>

#include "cachechain/models/requests.hpp"
#include "models/traffic/fitted_model.hpp"

namespace cachechain {

/// A trace that can be read many times, and how to take its rows.
struct RereadTrace {
  using Take = std::function<void(const RequestBatch&)>;

  /// Hands over all the rows, in order. Contents should be numbered from 0 without large gaps.
  std::function<void(const Take&)> pass;
  OnWrite on_write = OnWrite::store;
  /// The seconds in one unit of its times.
  double time_unit = 1;
};

/// Fewer requests say too little about the gaps.
constexpr std::uint64_t fewest_fitted_requests = 1000;

/// A model without checks, and what the fit saw of the trace beside it.
struct TraceFit {
  FittedModel model;
  std::uint64_t requested_once = 0;
  /// The slope of the ids' counts against their ranks, both on logarithmic scales. None if too few
  /// ids are requested twice.
  std::optional<double> zipf_exponent;
  bool has_operations = false;
  bool has_own_ttls = false;
};

/// Reads the trace twice, in memory that follows its distinct ids. Only reads are requests. After a
/// delete, or a write that invalidates, an id counts as a new content. Throws BadInput for a trace
/// that is too short.
TraceFit fit_trace(const RereadTrace& trace);

}  // namespace cachechain
