#pragma once

#include <optional>
#include <span>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "src/chain/iteration.hpp"

namespace cachechain {

/// The size of the product of the caches' factors, with the mirror images of one identical pair
/// merged. Every cache of the system must churn.
double product_states(const CacheSystem& system);
/// The memory that `solve_product` takes for each of them.
double product_state_bytes(const CacheSystem& system);

struct ProductAnswer {
  /// The bound holds from every state of the product. It stays wide if their answers differ.
  Bounded user_miss;
  std::uint64_t states = 0;
  std::optional<double> asymptotic_variance;
};

/// Solves the chain on that product without storing its matrix, for the user miss of the `whole`
/// system whose churning caches these are.
ProductAnswer solve_product(const CacheSystem& system, const CacheSystem& whole,
                            const SolveOptions& options);

}  // namespace cachechain
