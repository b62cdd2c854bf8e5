#pragma once

#include <string>

#include "markov/caches/joint_states.hpp"
#include "markov/reference.hpp"

namespace cachechain {

/// An upper bound on the states with full caches; a third to a half of them are usually reached.
/// Where a cache's states are found by search, it is a rough count.
double in_flight_states_bound(const CacheSystem& system);

/// The continuous-time chain for `--in-flight K`. A state is the caches, then K places for each
/// requested content, which hold its sending requests in falling order and 0 where there is none.
/// Its rewards are rates: requests, fetches, each cache's arrivals and hits, and last, for each
/// requested content, the alternative server's replies.
/// With `merge_mirrors` only the sums of identical caches' rewards mean anything, and labels do
/// not.
ModelPair in_flight_model(const CacheSystem& system, Seeds seeds, bool merge_mirrors,
                          const SolveOptions& options, const std::string& remedy);

Reference solve_in_flight(const CacheSystem& system, const SolveOptions& options,
                          const std::string& remedy);

}  // namespace cachechain
