#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache.hpp"
#include "cachechain/models/layout.hpp"
#include "cachechain/models/popularity.hpp"
#include "cachechain/models/requests.hpp"
#include "cachechain/montecarlo/estimate.hpp"

namespace cachechain {

struct ReplayOptions {
  /// As `policy_named` reads them but for "static", or "belady", or the names of `rules`. Each is
  /// tried with each capacity.
  std::vector<std::string> policies{"lru"};
  /// In contents.
  std::vector<std::uint64_t> capacities;
  /// Requests that are served but not counted.
  std::uint64_t warmup = 0;
  /// For what the policies leave to chance, and the shuffles.
  std::uint64_t seed = 1;
  /// Also solve for independent requests with the trace's own frequencies, and replay it shuffled.
  bool independent = false;
  Progress progress;
  /// Once it asks, the call throws Stopped.
  std::stop_token stop;
  /// Work that needs more bytes is refused. By default three quarters of what there is.
  std::optional<double> max_memory;
  /// From `policy_of`.
  std::vector<Policy> rules;
  /// These are tried after `capacities`, and need a trace with sizes.
  std::vector<Bytes> byte_capacities;
  /// In the unit of the trace's times, which it needs.
  Expiry expiry;
  OnWrite on_write = OnWrite::store;
  /// At most one of these two asks for `ReplayResult::series`: the requests in each window, or its
  /// length in time.
  std::optional<std::uint64_t> window_requests;
  std::optional<double> window_time;
  /// Several caches, each of the given capacity, need a routing other than `all`. A write or a
  /// delete reaches its id's shard, or every replica.
  std::size_t caches = 1;
  Routing routing = Routing::all;
  /// In the unit of the trace's times, which it needs.
  std::optional<SlowOrigin> slow_origin;
};

/// A stretch of the counted requests.
struct ReplayWindow {
  /// The requests before it, with those of the warm-up.
  std::uint64_t start = 0;
  /// When it begins, if the trace has times.
  std::optional<double> time;
  std::uint64_t requests = 0;
  std::uint64_t misses = 0;
  /// As in `ReplayResult`.
  std::optional<std::uint64_t> bytes;
  std::optional<std::uint64_t> missed_bytes;
  std::optional<std::uint64_t> stale_hits;
  std::optional<std::uint64_t> delayed_hits;
  std::optional<double> response_time;
};

/// What one of several caches has counted.
struct ReplayedCache {
  std::uint64_t requests = 0;
  std::uint64_t misses = 0;
};

struct ReplayResult {
  std::string policy;
  std::uint64_t capacity = 0;
  std::uint64_t requests = 0;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  /// On request, for LRU, FIFO and Random.
  std::optional<Solution> independent;
  /// On request: the miss ratio of the same requests in random orders, with the same start and
  /// warm-up, and its 95% interval.
  std::optional<Interval> shuffled;
  /// Whether `capacity` is one of the `byte_capacities`.
  bool capacity_in_bytes = false;
  /// If the trace has sizes: those of all the counted requests, and of the misses.
  std::optional<std::uint64_t> bytes;
  std::optional<std::uint64_t> missed_bytes;
  /// Under `OnWrite::ignore`: the hits on entries that a write had outdated. `hits` has them too.
  std::optional<std::uint64_t> stale_hits;
  /// On request. Windows without a request are left out.
  std::vector<ReplayWindow> series;
  /// With a slow origin: the misses that waited for a fetch which was already under way, and the
  /// mean time of all the requests, in the unit of the trace's times.
  std::optional<std::uint64_t> delayed_hits;
  std::optional<double> response_time;
  /// It is empty for a single cache.
  std::vector<ReplayedCache> by_cache;
};

/// Serves a recorded trace to caches that start empty. Memory follows the distinct contents, except
/// that Belady's optimum keeps the whole trace.
class Replay {
 public:
  explicit Replay(const ReplayOptions& options);
  ~Replay();
  Replay(const Replay&) = delete;
  Replay& operator=(const Replay&) = delete;

  /// The next requests. Contents should be numbered from 0 without large gaps.
  void add(std::span<const Content> requests);
  /// The same with sizes, times or operations. Every batch must have the same columns.
  void add_batch(const RequestBatch& batch);
  /// By policy, then by capacity.
  std::vector<ReplayResult> results() const;

 private:
  class Caches;
  std::unique_ptr<Caches> caches_;
};

}  // namespace cachechain
