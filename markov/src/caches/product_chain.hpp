#pragma once

#include <optional>
#include <span>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "src/chain/iteration.hpp"

namespace cachechain {

/// The size of the product of the caches' full states, with the mirror images of one identical pair
/// merged. Every cache of the system must churn.
double product_states(const CacheSystem& system);
/// The memory that `solve_product` takes for each of them.
double product_state_bytes(const CacheSystem& system);

struct ProductAnswer {
  /// The bound holds from every start. It stays wide if the starts' answers differ.
  Bounded user_miss;
  std::optional<double> asymptotic_variance;
};

/// Solves the chain on that product without storing its matrix, for the user miss of the `whole`
/// system whose churning caches these are.
ProductAnswer solve_product(const CacheSystem& system, const CacheSystem& whole,
                            const SolveOptions& options);

}  // namespace cachechain
