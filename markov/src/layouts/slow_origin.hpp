#pragma once

#include <optional>
#include <string>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

// For caches without routing behind a slow origin.

/// Why the system has no approximation, as a clause. None if it has one.
std::optional<std::string> why_no_slow_origin_approximation(const CacheSystem& system);

/// For several caches, by following one content of each popularity through all of them. The second
/// result is `PathAnswer::excess_noise`.
std::pair<Solution, double> follow_behind_slow_origin(const CacheSystem& system,
                                                      const SolveOptions& options);

}  // namespace cachechain
