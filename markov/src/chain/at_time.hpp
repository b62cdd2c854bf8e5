#pragma once

#include <optional>

#include "markov/chain/builder.hpp"
#include "markov/chain/elimination.hpp"

namespace cachechain {

// A continuous-time chain's distribution at some time after its start.

/// By uniformisation, which ends early once the chain is at its `limit`. None if that would take so
/// many steps that their rounding passes the tolerance, or their work its limit.
std::optional<Distribution<double>> distribution_by_jumps(const Chain<double>& chain,
                                                          const Distribution<double>& limit,
                                                          double time, const SolveOptions& options);

/// For a stiff chain: by squaring the matrix of a short time, with 60 digits.
Distribution<double> distribution_by_doubling(const Chain<Rational>& chain, const Rational& time);
/// Whether that takes half a minute at most.
bool can_double_up_to(const Rows<double>& rates, double time);

}  // namespace cachechain
