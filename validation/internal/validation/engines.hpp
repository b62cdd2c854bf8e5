#pragma once

#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "cachechain/models/vod_system.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// The simulator that `engine` names for a system, or the fastest that applies.
Experiment experiment_for(const CacheSystem& system, Engine engine);
Experiment experiment_for(const VodSystem& system, Engine engine, bool series);
Experiment experiment_for(const NetworkSystem& system, Engine engine);

}  // namespace cachechain
