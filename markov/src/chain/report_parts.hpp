#pragma once

#include <algorithm>
#include <vector>

#include "cachechain/markov/chain.hpp"
#include "markov/chain/elimination.hpp"
#include "markov/chain/model.hpp"

namespace cachechain {

inline ChainReport::Entry entry_of(double value) { return {.value = value}; }
inline ChainReport::Entry entry_of(const Rational& value) {
  return {to_double(value), value.str()};
}

template <class Scalar>
std::vector<ChainReport::Entry> entries_of(const std::vector<Scalar>& values) {
  std::vector<ChainReport::Entry> entries(values.size());
  std::ranges::transform(values, entries.begin(), [](const Scalar& x) { return entry_of(x); });
  return entries;
}

/// Throws NoAnswer unless both of its error bounds are within the tolerance.
template <class Scalar>
ChainReport::Hitting hitting_of(const Rows<Scalar>& moves, std::vector<std::size_t> targets,
                                double tolerance);

/// A continuous-time chain's distribution at the time `options.at`, given its limit. The answer is
/// irrational, so it is in doubles even if the rest of the report is in fractions.
Distribution<double> distribution_at(const ModelPair& models, const ChainOptions& options,
                                     const std::vector<ChainReport::Entry>& limit,
                                     double limit_error);

}  // namespace cachechain
