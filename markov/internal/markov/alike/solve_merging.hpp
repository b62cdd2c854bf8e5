#pragma once

#include <functional>
#include <optional>

#include "markov/alike/tiers.hpp"
#include "markov/reference.hpp"

namespace cachechain {

/// What `solve` gives under a lower limit on the states; none if it refuses.
std::optional<Reference> within_states(double most, SolveOptions options,
                                       const std::function<Reference(const SolveOptions&)>& solve);

/// Solves with the `tiers`, if there are any. Small chains, and classes that are to be listed, are
/// shown as they are, so for those it passes none.
Reference solve_merging(
    const SharedTiers& tiers, const SolveOptions& options,
    const std::function<Reference(const SharedTiers&, const SolveOptions&)>& solve);

}  // namespace cachechain
