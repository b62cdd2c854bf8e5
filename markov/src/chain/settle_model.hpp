#pragma once

#include "cachechain/markov/settling.hpp"
#include "markov/chain/model.hpp"

namespace cachechain {

/// Throws BadInput unless the options and the distance make a question that can be answered.
void check_settling(double distance, const SolveOptions& options);

/// For the first metric of any system's chain, which is the mean of a reward.
Settling settle_model(const Model<double>& model, double distance, const SolveOptions& options);

/// The counts of requests that a curve has: each at first, and then some 35 for each doubling.
constexpr std::uint64_t next_on_curve(std::uint64_t requests) {
  return requests + 1 + requests / 50;
}
/// It goes on to here, to show that the metric stays where it is.
constexpr std::uint64_t end_of_curve(std::uint64_t settled) { return settled + settled / 2 + 5; }

}  // namespace cachechain
