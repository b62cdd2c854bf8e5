#pragma once

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// The classroom's protocol, approximated by following one content of each popularity with its
/// requests in flight. The system is not sharded, and its caches can be followed.
Solution approximate_with_delays(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
