#pragma once

#include <memory>
#include <vector>

#include "cachechain/validation/replay.hpp"
#include "models/timed_cache.hpp"

namespace cachechain {

/// The most rows that an engine is given at once.
constexpr std::size_t replay_step = 1024;

/// What one cache has counted since the start of the trace.
struct HitTally {
  std::uint64_t hits = 0;
  std::uint64_t hit_bytes = 0;
  std::uint64_t stale_hits = 0;
  /// With a slow origin: the delayed hits, and the sum of the misses' waits.
  std::uint64_t delayed_hits = 0;
  double waits = 0;
  /// For several caches, in the last tallies of a history: the counts since the first mark.
  std::vector<ReplayedCache> by_cache;

  /// `replies` has a `Reply` for each row of the batch.
  void add(const RequestBatch& batch, std::span<const std::uint8_t> replies);
};

/// Rows of a trace, with what the engines share.
struct ReplayStep {
  RequestBatch batch;
  /// The contents are below this. It is a power of two that only grows.
  std::size_t catalogue = 0;
  /// One for each row, if any policy leaves something to chance.
  std::span<const std::uint32_t> draws;
};

/// Counts the hits of one policy, at one capacity or at several.
class ReplayEngine {
 public:
  /// By capacity.
  using Tallies = std::vector<HitTally>;

  virtual ~ReplayEngine() = default;

  virtual void serve(const ReplayStep& step) = 0;
  /// Roughly the memory that it needs for so many contents.
  virtual double bytes(std::size_t catalogue) const = 0;

  /// Notes how far the counts have come, as at the end of the warm-up or of a window.
  virtual void mark() = 0;
  /// The counts at each mark, and then now.
  virtual std::vector<Tallies> history() const = 0;
};

/// An engine that knows its counts as soon as it has served the requests.
class OnlineEngine : public ReplayEngine {
 public:
  virtual Tallies tallies() const = 0;

  void mark() final { marks_.push_back(tallies()); }
  std::vector<Tallies> history() const final {
    std::vector<Tallies> all = marks_;
    all.push_back(tallies());
    return all;
  }

 private:
  std::vector<Tallies> marks_;
};

// For reads alone, with a capacity in contents and no expiry.
std::unique_ptr<OnlineEngine> store_engine(Policy policy, std::uint64_t capacity);
/// These three count no bytes.
std::unique_ptr<OnlineEngine> lru_engine(std::uint64_t capacity);
std::unique_ptr<OnlineEngine> lru_curve_engine(std::vector<std::uint64_t> capacities);
std::unique_ptr<ReplayEngine> belady_engine(std::vector<std::uint64_t> capacities);

/// For reads alone and no expiry.
std::unique_ptr<OnlineEngine> lru_byte_engine(Bytes capacity);
std::unique_ptr<OnlineEngine> lru_byte_curve_engine(const std::vector<Bytes>& capacities);

/// For any trace.
std::unique_ptr<OnlineEngine> timed_engine(const TimedCacheSetup& setup);
/// For any trace with times.
std::unique_ptr<OnlineEngine> fetching_engine(const TimedCacheSetup& setup,
                                              const SlowOrigin& origin);

using ReplayEngines = std::vector<std::unique_ptr<ReplayEngine>>;

/// Divides the trace among the caches as the options say. It has engines for each cache, and its
/// tallies are the sums of theirs, in their order.
std::unique_ptr<ReplayEngine> routed_engine(std::vector<ReplayEngines> by_cache,
                                            const ReplayOptions& options);

}  // namespace cachechain
