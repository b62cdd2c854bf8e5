#pragma once

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// Whether no request can change another's path: fetches take no time, or no cache churns.
bool renewal_applies(const CacheSystem& system);

/// `response_time` and `fallback` by the renewal-reward integral of docs/delays.md. The system must
/// not be sharded.
Solution solve_renewal(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
