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
std::optional<Reference> by_proxy_approximation(const Problem<VodSystem>& problem);
std::optional<Reference> by_proxy_chain(const Problem<VodSystem>& problem);

/// Updates `on_start` and `fate_of` for the frozen caches, which keep what the start gave them.
void account_for_frozen_caches(const CacheSystem& system, const SolveOptions& options,
                               Reference& reference);

}  // namespace cachechain
