#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"

namespace cachechain {

/// How a system's first metric comes from the start to its long run.
struct Settling {
  std::string metric;
  double distance = 0;
  /// After this many requests, and after any more, the metric is within `distance` of `long_run`.
  std::uint64_t requests = 0;
  double long_run = 0;
  bool exact = true;
  /// Some counts of requests, each with the metric of the request that follows them.
  std::vector<std::pair<std::uint64_t, double>> curve;
};

/// Exact, from the whole chain. With Method::approximate, for one LRU cache of any size that starts
/// empty. Throws as `solve` does.
Settling settling_of(const CacheSystem& system, double distance, const SolveOptions& options = {});
Settling settling_of(const NetworkSystem& system, double distance,
                     const SolveOptions& options = {});

}  // namespace cachechain
