#pragma once

#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "cachechain/models/vod_system.hpp"
#include "cachechain/montecarlo/estimate.hpp"

namespace cachechain {

/// Estimates the long-run metrics from independent replications.
Estimate simulate(const CacheSystem& system, const SimulationOptions& options = {});
Estimate simulate(const VodSystem& system, const SimulationOptions& options = {});
/// Its table "nodes" has each router's mean counts per replication.
Estimate simulate(const NetworkSystem& system, const SimulationOptions& options = {});

/// The window that delivers most, by a scan in which every window sees the same viewers. Each is
/// tried on 4 replications unless the options say otherwise.
std::uint32_t best_window(const VodSystem& system, const SimulationOptions& options = {});

}  // namespace cachechain
