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
#include "cachechain/models/popularity.hpp"
#include "cachechain/montecarlo/estimate.hpp"

namespace cachechain {

struct ReplayOptions {
  /// As `policy_named` reads them but for "static", or "belady", or the names of `rules`. Each is
  /// tried with each capacity.
  std::vector<std::string> policies{"lru"};
  std::vector<std::size_t> capacities;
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
};

struct ReplayResult {
  std::string policy;
  std::size_t capacity = 0;
  std::uint64_t requests = 0;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  /// On request, for LRU, FIFO and Random.
  std::optional<Solution> independent;
  /// On request: the miss ratio of the same requests in random orders, with the same start and
  /// warm-up, and its 95% interval.
  std::optional<Interval> shuffled;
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
  /// By policy, then by capacity.
  std::vector<ReplayResult> results() const;

 private:
  class Caches;
  std::unique_ptr<Caches> caches_;
};

}  // namespace cachechain
