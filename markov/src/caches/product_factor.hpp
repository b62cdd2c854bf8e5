#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "markov/chain/state_table.hpp"

namespace cachechain {

/// One cache of a product, on the states of its closed class. Tables are by requested content, then
/// by state.
struct ProductFactor {
  std::size_t size = 0;
  /// The places for each entry's successors. One that has fewer repeats its last.
  std::size_t width = 1;
  double delivered = 1;
  double lost = 0;
  std::vector<std::vector<StateId>> next;
  /// In step with `next`, and 0 for a repeat. Empty if every place has the chance 1 / width.
  std::vector<std::vector<double>> chance;
  std::vector<std::vector<std::uint8_t>> held;

  /// Calls `visit(successor, probability)` for a request that arrives.
  template <class Visit>
  void for_each_move(std::size_t content, StateId state, Visit visit) const {
    const std::size_t first = state * width;
    const std::size_t count = chance.empty() && held[content][state] != 0 ? 1 : width;
    for (std::size_t at = first; at < first + count; ++at) {
      if (const double probability = chance.empty() ? 1.0 / count : chance[content][at];
          probability > 0) {
        visit(next[content][at], probability);
      }
    }
  }
};

/// The size of cache k's factor, or a little more. Infinite if that is not known, or there is none.
double factor_states(const CacheSystem& system, std::size_t k);
/// The memory that its tables take.
double factor_bytes(const CacheSystem& system, std::size_t k);

/// Identical caches get the same one. None if they may end in several closed classes.
std::optional<ProductFactor> factor_of(const CacheSystem& system, std::size_t k);

}  // namespace cachechain
