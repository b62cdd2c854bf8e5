#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cachechain/validation/replay.hpp"
#include "formats/output/json_fwd.hpp"

namespace cachechain {

/// Where independent requests with a trace's frequencies describe that trace worst, for one LRU
/// cache.
struct ModelGap {
  std::uint64_t capacity = 0;
  double trace_miss = 0;
  double model_miss = 0;
  /// About the least capacity at which the trace misses no more than `model_miss`; none if no
  /// capacity gets there.
  std::optional<std::uint64_t> trace_capacity;

  std::string text() const;
  Json json() const;
};

/// What `--write-popularity` gathers from a trace.
class TraceCounts {
 public:
  /// The first `warmup` requests are not counted.
  explicit TraceCounts(std::uint64_t warmup);

  /// Only the reads count, each as a content of one size.
  void add(const RequestBatch& batch);

  /// As `rank,count`, since an id may be any text, and the models know contents only by their
  /// numbers. Throws BadInput if nothing was counted.
  std::string file() const;
  ModelGap largest_gap() const;

 private:
  std::vector<std::uint64_t> ranked_counts() const;

  std::uint64_t warmup_;
  std::uint64_t requests_ = 0;
  /// By content.
  std::vector<std::uint64_t> counts_;
  Replay lru_;
};

}  // namespace cachechain
