#pragma once

#include <optional>
#include <span>

#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

// How long a system with fitted traffic or a recorded trace must be simulated. These set all that
// an experiment has beside its metrics, its counts and its `run`.

void plan_without_catalogue(const CacheSystem& system, Experiment& experiment);
/// A request passes about `hops` routers, each of which stores a reply with at least the
/// probability `storing`.
void plan_without_catalogue(const NetworkSystem& system, double hops, double storing,
                            Experiment& experiment);

/// Replaces the guessed warm-up of caches under fitted traffic. `list_times` has, for each cache
/// where it is known, the longest time that a content takes to pass through one of its lists.
void plan_by_list_times(const CacheSystem& system,
                        std::span<const std::optional<double>> list_times, Experiment& experiment);

}  // namespace cachechain
