#pragma once

#include <optional>
#include <vector>

#include "markov/chain/rows.hpp"

namespace cachechain {

/// By state: the probability of ever reaching a set of states, and the mean time to.
template <class Scalar>
struct Hitting {
  std::vector<Scalar> probability;
  /// None where it is infinite, which is wherever the probability is below 1.
  std::vector<std::optional<Scalar>> time;
  /// Proved bounds: on each probability, and on each time as a share of it.
  double probability_error = 0;
  double time_error = 0;
};

/// Throws NoAnswer unless both bounds are within the tolerance.
template <class Scalar>
Hitting<Scalar> hitting_of(const Rows<Scalar>& moves, const std::vector<StateId>& targets,
                           double tolerance);

}  // namespace cachechain
