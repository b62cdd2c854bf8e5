#pragma once

#include <vector>

#include "models/assumptions.hpp"
#include "src/formulas/catalogue.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {

// The formulas at the nodes of one catalogue. A `depth` is that of Counts.

struct NodeMisses {
  std::vector<double> by_node;
  /// An estimate of the error of each, apart from what the catalogue lost.
  double error = 0;
};

/// One lossless FIFO or Random cache.
NodeMisses product_form_misses(const CompressedCatalogue& catalogue, std::uint64_t capacity,
                               double depth);
/// One lossless LRU cache. Its `idle` time is in requests, and may be infinite.
NodeMisses lru_misses(const CompressedCatalogue& catalogue, std::uint64_t capacity, double idle,
                      double depth, double tolerance);

/// Two LRU caches, at `slack` less than the depth that the tolerance asks for.
NodeMisses lru_pair_misses(IrmSystem system, const IdleTimes& idle,
                           const CompressedCatalogue& catalogue, double tolerance, double slack);
/// Roughly its operations.
double lru_pair_work(IrmSystem system, const CompressedCatalogue& catalogue, double tolerance);

}  // namespace cachechain
