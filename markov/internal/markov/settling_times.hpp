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

}  // namespace cachechain
