#pragma once

#include <functional>

#include "cachechain/models/cache_system.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// Plans an experiment on a system with routing or a slow origin: it sets all but the metrics, the
/// counts and `run`. It goes by the plans that `plan_of` makes for the system's parts, which have
/// neither feature.
void plan_for_layout(const CacheSystem& system,
                     const std::function<Experiment(const CacheSystem&)>& plan_of,
                     Experiment& experiment);

/// How many requests come during a mean fetch. It is 0 without a slow origin, and for a trace.
double requests_per_fetch(const CacheSystem& system);

}  // namespace cachechain
