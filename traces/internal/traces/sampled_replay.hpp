#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cachechain/validation/replay.hpp"

namespace cachechain {

/// The sizes of a whole trace, which say how many objects a sample's cache has room for.
struct SizeProfile {
  std::size_t distinct = 0;
  /// The room that all the objects take.
  double total = 0;
  /// The mean size of the object that a byte belongs to. A few large objects make it large.
  double typical = 0;
};

/// How far an estimate from a sample may be from the whole trace's value.
struct SampleIntervals {
  struct Range {
    double low = 0;
    double high = 0;
  };

  /// The share of the ids that were replayed. At 1 the result is exact.
  double rate = 1;
  Range miss_ratio;
  std::optional<Range> byte_miss_ratio;
};

struct SampledResult {
  /// Its requests and bytes are those of the whole trace, and its misses are estimates.
  ReplayResult result;
  SampleIntervals intervals;
};

class IdSample;

/// Estimates a replay from the requests for a share of the ids, which a hash picks. They go through
/// caches that are smaller by the same share (Waldspurger and others: SHARDS, 2015, and miniature
/// simulations, 2017). A cache that would then be too small for its policy gets a larger share, or
/// the whole trace.
class SampledReplay {
 public:
  /// The options name one policy, and the `rate` is above 0. A trace with sizes needs their
  /// `profile`. Throws Refused for options that it does not cover.
  SampledReplay(const ReplayOptions& options, double rate,
                const std::optional<SizeProfile>& profile);
  ~SampledReplay();

  /// Contents must be numbered from 0, in the order of their first requests.
  void add_batch(const RequestBatch& batch);
  /// In the order of `Replay::results`.
  std::vector<SampledResult> results() const;

 private:
  void serve(const RequestBatch& batch);
  std::vector<SampledResult> estimates_from(const IdSample& sample) const;

  ReplayOptions options_;
  double typical_size_;
  bool always_admits_ = true;
  /// Each capacity's share of the ids. `whole_` serves the capacities whose share is 1.
  std::vector<double> rates_;
  std::optional<Replay> whole_;
  std::vector<std::unique_ptr<IdSample>> samples_;
  std::uint64_t served_ = 0;
  Content distinct_ = 0;
  /// After the warm-up: all the requests, and as misses those that were the first for their id.
  ReplayResult counted_;
};

}  // namespace cachechain
