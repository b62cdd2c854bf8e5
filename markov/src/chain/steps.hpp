#pragma once

#include <cmath>
#include <cstdint>
#include <numeric>

#include "markov/chain/elimination.hpp"
#include "markov/chain/rows.hpp"

namespace cachechain {

template <class Scalar>
std::vector<Scalar> one_step(const Rows<Scalar>& matrix, const std::vector<Scalar>& now,
                             Pace& pace);

/// The error that `one_step` adds to each probability, as a share of it.
template <class Scalar>
double step_error(const Rows<Scalar>& matrix) {
  return matrix.rounding + (1 + Sum<>::roundings) * roundoff;
}

/// A step costs about as much as this many multiplications.
inline double step_work(const Pattern& matrix) { return 10.0 * (matrix.targets.size() + 10); }

/// Σ |a − b|. A step never takes a distribution further from one that steps leave as it is.
inline double distance_between(const std::vector<double>& a, const std::vector<double>& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                               [](double x, double y) { return std::abs(x - y); });
}

/// The `exponent`-th power of a transition matrix, by repeated squaring.
template <class Scalar>
Rows<Scalar> matrix_power(const Rows<Scalar>& matrix, std::uint64_t exponent);

/// The distribution `steps` steps after `start`.
template <class Scalar>
Distribution<Scalar> distribution_after(const Rows<Scalar>& matrix, std::vector<Scalar> start,
                                        std::uint64_t steps);

/// The same from the matrix's power. Its bound stops growing once the chain forgets its start.
template <class Scalar>
Distribution<Scalar> distribution_by_squaring(const Rows<Scalar>& matrix,
                                              const std::vector<Scalar>& start,
                                              std::uint64_t steps);
bool can_square(std::size_t states, std::uint64_t steps);

}  // namespace cachechain
