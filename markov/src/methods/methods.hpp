#pragma once

#include <optional>

#include "markov/reference.hpp"
#include "src/caches/miss_problem.hpp"

namespace cachechain {

/// A system and what is asked about it.
template <class System>
struct Problem {
  const System& system;
  const SolveOptions& options;
};

/// By the cheapest method in method_table.cpp that covers the system's features and applies.
Reference solve_by_table(const MissProblem& problem);

// The table's methods. Each throws Refused, with a remedy, if it is asked for but cannot answer.

/// The user miss and each cache's hit probability, as separate problems.
std::optional<Reference> by_parts(const Problem<CacheSystem>& problem);
/// The chain of all the caches with all their metrics, for every start or after so many requests.
std::optional<Reference> by_whole_chain(const Problem<CacheSystem>& problem);

// With sizes, expiry or invalidations.
/// None if there is no formula and none was asked for.
std::optional<Reference> by_workload_formula(const Problem<CacheSystem>& problem);
std::optional<Reference> by_workload_chain(const Problem<CacheSystem>& problem);
std::optional<Reference> by_workload_approximation(const Problem<CacheSystem>& problem);

/// Exactly for LRU, and otherwise by the policies' tables of stages.
std::optional<Reference> by_traffic(const Problem<CacheSystem>& problem);

/// Whether each cache of a system with routing can be solved alone, as `by_routed_caches` does.
bool caches_are_separate(const Problem<CacheSystem>& problem);
std::optional<Reference> by_routed_caches(const Problem<CacheSystem>& problem);
/// The whole chain of caches with routing or a slow origin.
std::optional<Reference> by_layout_chain(const Problem<CacheSystem>& problem);

// With a slow origin and no routing.

/// For a fetch time of 0, by any method for the same caches without a slow origin.
std::optional<Reference> by_instant_fetches(const Problem<CacheSystem>& problem);
/// None if there is no formula and none was asked for.
std::optional<Reference> by_slow_origin_formula(const Problem<CacheSystem>& problem);
std::optional<Reference> by_slow_origin_approximation(const Problem<CacheSystem>& problem);

// With the classroom's delays.

/// None if the integral is exact, and the caches cannot be followed or never evict.
std::optional<Reference> by_delay_approximation(const Problem<CacheSystem>& problem);
std::optional<Reference> by_renewal_integral(const Problem<CacheSystem>& problem);
std::optional<Reference> by_chain_in_flight(const Problem<CacheSystem>& problem);

std::optional<Reference> by_approximation(const MissProblem& problem);
bool formula_applies(const MissProblem& problem);
std::optional<Reference> by_formula(const MissProblem& problem);
double stored_cost(const MissProblem& problem);
std::optional<Reference> by_stored_chain(const MissProblem& problem);
double product_cost(const MissProblem& problem);
/// None if the solver did not reach the tolerance and the stored chain may.
std::optional<Reference> by_product(const MissProblem& problem);

std::optional<Reference> by_network_chain(const Problem<NetworkSystem>& problem);
std::optional<Reference> by_network_approximation(const Problem<NetworkSystem>& problem);
std::optional<Reference> by_proxy_approximation(const Problem<VodSystem>& problem);
std::optional<Reference> by_proxy_chain(const Problem<VodSystem>& problem);

/// Updates `on_start` and `fate_of` for the frozen caches, which keep what the start gave them.
void account_for_frozen_caches(const CacheSystem& system, const SolveOptions& options,
                               Reference& reference);

}  // namespace cachechain
