#pragma once

#include "cachechain/models/network_system.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// Timed mode. A system in instant mode runs with `Timing::ideal()`, and has instant mode's
/// metrics. With `same_origins` each replication spreads the contents as instant mode's does.
Experiment timed_network_experiment(const NetworkSystem& system, bool same_origins = false);

}  // namespace cachechain
