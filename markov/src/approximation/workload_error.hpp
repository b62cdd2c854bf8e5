#pragma once

#include <optional>

#include "cachechain/markov/solution.hpp"
#include "markov/caches/reduction.hpp"

namespace cachechain {

/// The largest errors that have been seen on systems of one kind with sizes, expiry or
/// invalidations, rounded up: in `user_miss` and in `byte_miss`.
struct WorkloadErrors {
  double of_requests = 0;
  double of_bytes = 0;
};

/// Every cache of the system must store contents, and have an approximation. None where such
/// systems were not measured. docs/validation.md has the kinds.
std::optional<WorkloadErrors> workload_errors(const CacheSystem& system);

/// Sets the solution's measured errors. `storing` are the system's caches that hold anything in the
/// long run, `of_user` is their kind's figure, and `noise` is what sampling adds to it.
void state_workload_errors(const CacheSystem& system, const CacheList& storing,
                           WorkloadErrors of_user, double noise, Solution& solution);

}  // namespace cachechain
