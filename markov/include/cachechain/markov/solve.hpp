#pragma once

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "cachechain/models/vod_system.hpp"

namespace cachechain {

/// The long-run metrics of a system. Throws Refused where the method does not apply or the work is
/// over a limit, and NoAnswer where the tolerance was not reached.
Solution solve(const CacheSystem& system, const SolveOptions& options = {});
Solution solve(const VodSystem& system, const SolveOptions& options = {});
Solution solve(const NetworkSystem& system, const SolveOptions& options = {});

/// The start whose static caches give the least user miss. The other caches start empty.
Start best_start(const CacheSystem& system, const SolveOptions& options = {});

}  // namespace cachechain
