#pragma once

#include <cstdint>

#include "markov/chain/elimination.hpp"
#include "markov/chain/rows.hpp"

namespace cachechain {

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
