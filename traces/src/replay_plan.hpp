#pragma once

#include "cachechain/validation/replay.hpp"
#include "src/replay_engine.hpp"

namespace cachechain {

/// The columns that a trace has beside its ids.
struct TraceShape {
  bool sizes = false;
  bool times = false;
  bool operations = false;
  bool ttls = false;

  bool operator==(const TraceShape&) const = default;
};

/// Throws BadInput unless the batch's columns are equally long, and its values make sense after a
/// row at the time `latest`.
TraceShape checked_shape(const RequestBatch& batch, double latest);

/// The policies of a replay, with none for Belady's optimum. Throws BadInput for faulty options.
std::vector<std::optional<Policy>> replayed_policies(const ReplayOptions& options);

/// A result for each policy at each capacity, with no counts yet.
std::vector<ReplayResult> named_results(const ReplayOptions& options);

/// Throws BadInput if the warm-up leaves none of a trace's requests to count.
void require_requests_past_warmup(std::uint64_t requests, std::uint64_t warmup);

/// The quickest engines that are right for such a trace. Together they count each policy at each
/// capacity, in the order of the results. Throws BadInput if the trace lacks a column that the
/// options need, and Refused for what no engine covers.
std::vector<std::unique_ptr<ReplayEngine>> engines_for(const ReplayOptions& options,
                                                       const TraceShape& shape);

}  // namespace cachechain
