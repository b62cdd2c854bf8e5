#pragma once

#include <optional>
#include <vector>

#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// By cache, the requests that must reach it before its start no longer matters, from its
/// characteristic times. It is 0 for a cache that does not replace its contents.
///
/// None unless every cache that replaces its contents is large and has an approximation. None too
/// if all have exact formulas, since the simulators' own rule serves those.
std::optional<std::vector<double>> settling_times(const CacheSystem& system);

/// Under fitted traffic: the longest characteristic time of the cache's lists that overflow, in the
/// user's requests. None if the cache has no approximation.
std::optional<double> longest_list_time(const Traffic& traffic, const Cache& cache);

}  // namespace cachechain
