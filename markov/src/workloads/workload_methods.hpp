#pragma once

#include <optional>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

// The counterparts of markov/caches/remedies.hpp for a system with sizes, expiry or invalidations.

std::optional<double> error_of_workload_approximation(const CacheSystem& given);
Message remedy_for_workload(const CacheSystem& given, const SolveOptions& options);

}  // namespace cachechain
