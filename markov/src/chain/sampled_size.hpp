#pragma once

#include "markov/chain/model.hpp"

namespace cachechain {

/// A low estimate of how many states `from` leads to, from random walks that take about a second
/// together. It serves any model, but may be far below the true number. It is the same on every
/// run.
template <class Scalar>
double sampled_size(const Model<Scalar>& model, const State& from);

}  // namespace cachechain
