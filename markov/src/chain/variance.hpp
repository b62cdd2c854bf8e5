#pragma once

#include <functional>
#include <optional>

#include "markov/chain/builder.hpp"
#include "src/chain/iteration.hpp"

namespace cachechain {

/// The asymptotic variance of an indicator X of mean g. `excess(target)` is the long-run mean of
/// X h(next) − g h, with h from Poisson's equation. None unless that gives it to a hundredth.
std::optional<double> variance_from(double g, const std::function<Bounded(double)>& excess);

/// The same for the steps that a stored chain's first reward counts, whose moves `counted` gives.
/// None if the chain has several closed classes.
std::optional<double> variance_of_count(
    const Chain<double>& chain,
    const std::function<void(const State&, Expansion<double>&)>& counted);

}  // namespace cachechain
