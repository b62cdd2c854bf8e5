#pragma once

#include "cachechain/models/cache_system.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

// How long a system with sizes, expiry or invalidations must be simulated.

/// Requests after which a cache, and how it stands to the others, has all but forgotten its start.
/// It is an estimate. `demand` has the system's request rate.
double workload_settling_requests(const Demand& demand, const Cache& cache, bool has_neighbours);

/// Adds what the sizes and invalidations call for: the experiment's `byte_miss` has larger clumps
/// than its other metrics, and may need a note. Throws Refused where they make it too slow.
void allow_for_demand(const Demand& demand, Experiment& experiment);

/// The most memory that a store with a clock takes.
double workload_store_bytes(const Demand& demand, const Cache& cache, double chunks = 1);

/// Popular contents are all stored at the start, so under a fixed time to live they go on expiring
/// together, and a measured stretch would get too many or too few of those bursts. So after a
/// warm-up of several such times, each run warms up for a random part of one more. Call this once
/// `run` is set. `ttl` is in requests, and is infinite if there is none.
void start_at_random_phase(double ttl, Experiment& experiment);

}  // namespace cachechain
