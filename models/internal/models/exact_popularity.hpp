#pragma once

#include <vector>

#include "base/rational.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// Refuses a law whose weights are irrational.
std::vector<Rational> exact_probabilities(const Popularity& popularity);

template <class Scalar>
std::vector<Scalar> probabilities_as(const Popularity& popularity) {
  if constexpr (is_exact<Scalar>) {
    return exact_probabilities(popularity);
  } else {
    return {popularity.probabilities().begin(), popularity.probabilities().end()};
  }
}

}  // namespace cachechain
