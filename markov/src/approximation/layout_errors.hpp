#pragma once

#include <optional>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"

namespace cachechain {

// The largest errors that have been seen on systems of a kind, rounded up. They are none where such
// systems were not measured. docs/validation.md has the kinds.

/// In `hit`. A request passes `path_length` routers on average, if none serves it.
std::optional<double> error_of_network(const NetworkSystem& system, double path_length);

/// In `user_miss` and `delayed_hit`, for caches without routing behind a slow origin.
std::optional<double> error_with_slow_origin(const CacheSystem& system);

/// In `response_time` under the classroom's protocol. The system is not sharded.
std::optional<double> error_with_delays(const CacheSystem& system, double response_time);

/// An error as it is stated: rounded up to two significant digits.
double stated_error(double error);

/// Marks a solution as approximate, and gives its metrics no bounds.
void mark_as_approximate(Solution& solution);

}  // namespace cachechain
