#pragma once

#include <optional>
#include <vector>

#include "base/rational.hpp"
#include "markov/chain/rows.hpp"

namespace cachechain {

/// A probability vector and a proved bound on the sum of its entries' errors.
template <class Scalar>
struct Distribution {
  std::vector<Scalar> probabilities;
  double error = 0;
  /// The bound also holds for each entry as a share of that entry.
  bool relative = false;
};

/// The stationary distribution of an irreducible chain by the elimination of Grassmann, Taksar and
/// Heyman. It never subtracts, so stiff and periodic chains do it no harm. `rows` has no diagonal.
/// Gives up, with no result, after about half a minute of work or at the memory limit.
template <class Scalar>
std::optional<Distribution<Scalar>> eliminate(const Rows<Scalar>& rows);

/// Where a chain ends from `start`, which is over its transient states and then its `exits`.
/// `rows` has a row for each transient state. All states and exits must be reachable.
template <class Scalar>
std::optional<Distribution<Scalar>> eliminate_transient(Rows<Scalar> rows,
                                                        const std::vector<Scalar>& start,
                                                        std::size_t exits);

/// From each state, the reward gathered until the exit, which is the target past the last row and
/// must be certain. The totals stand in place of probabilities, with a bound as a share of each.
template <class Scalar>
std::optional<Distribution<Scalar>> eliminate_to_exit(Rows<Scalar> rows,
                                                      const std::vector<Scalar>& reward);

}  // namespace cachechain
