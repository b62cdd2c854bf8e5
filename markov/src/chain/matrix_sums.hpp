#pragma once

#include <string>
#include <vector>

#include "base/rational.hpp"
#include "cachechain/markov/chain.hpp"

namespace cachechain {

/// What a user's matrix is, as its entries and their sums show.
struct MatrixSums {
  bool generator = false;
  /// For each cell, whether it is 0 but for round-off.
  std::vector<bool> is_noise;
  /// Without those cells.
  std::vector<Rational> rows;
  std::vector<std::string> notes;
};

/// Throws BadInput unless the rows sum to 1, 100 or, for a generator, 0, within rounding.
MatrixSums checked_sums(const Matrix& matrix);

}  // namespace cachechain
