#pragma once

#include "markov/caches/joint_states.hpp"
#include "markov/reference.hpp"

namespace cachechain {

/// The same system, with no room in a cache whose timer is 0, and no timer in one without room.
/// The rest of this folder takes systems in that form.
CacheSystem without_idle_parts(const CacheSystem& system);

bool has_fixed_timer(const CacheSystem& system);

/// Throws Refused, with a remedy, if the system has no finite chain, or if `options` count requests
/// in a chain that runs in continuous time.
void require_workload_chain(const CacheSystem& system, const SolveOptions& options);

/// A system under the independent reference model that reaches no more states than this one.
CacheSystem plain_lower_bound(const CacheSystem& system);
/// Another lower bound, for a chain that keeps the contents apart: the ways to fill one cache with
/// its smaller contents alone.
double fillings_by_size(const CacheSystem& system);

/// From the system's start, with every metric.
Reference solve_workload_chain(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
