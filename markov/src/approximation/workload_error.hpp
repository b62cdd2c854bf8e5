#pragma once

#include <optional>

#include "cachechain/markov/solution.hpp"
#include "markov/caches/reduction.hpp"

namespace cachechain {

/// The largest error in `user_miss` or `byte_miss` that has been seen on systems of this kind with
/// sizes, expiry or invalidations, rounded up. None where such systems were not measured. Every
/// cache of the system must store contents, and have an approximation.
std::optional<double> workload_error(const CacheSystem& system);

/// Sets the solution's measured errors, from the figure for the system's kind and what sampling
/// adds to that.
void state_workload_errors(const CacheSystem& system, double of_kind, double noise,
                           Solution& solution);

}  // namespace cachechain
