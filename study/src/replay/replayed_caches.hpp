#pragma once

#include <deque>

#include "src/replay/replay_rows.hpp"
#include "src/replay/trace_input.hpp"

namespace cachechain {

/// The caches of one alternative, which get the whole trace or, with `--sample`, a sample of it.
class ReplayedCaches {
 public:
  /// A sample of a trace with sizes first takes a pass over the trace.
  ReplayedCaches(const ReplayOptions& options, const Settings& settings, TraceInput& trace);

  void add_batch(const RequestBatch& batch);
  /// By policy. A policy's cache without a limit comes after its capacities in bytes.
  std::vector<ReplayRow> rows() const;

 private:
  ReplayOptions options_;
  double time_unit_;
  std::optional<Replay> exact_;
  /// One for each policy.
  std::deque<SampledReplay> sampled_;
};

}  // namespace cachechain
