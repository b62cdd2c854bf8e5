#pragma once

#include <functional>
#include <optional>

#include "cachechain/markov/chain.hpp"
#include "markov/alike/tiers.hpp"
#include "markov/chain/model.hpp"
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

/// Lays out the whole chain, merged by the `tiers` only if that is asked for.
ChainReport describe_merging(
    const SharedTiers& tiers, const ChainOptions& options,
    const std::function<ModelPair(const SharedTiers&, const SolveOptions&)>& model);

}  // namespace cachechain
