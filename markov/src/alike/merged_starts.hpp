#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "markov/alike/chain_caches.hpp"

namespace cachechain {

/// States, each with its probability.
template <class Scalar>
using Drawn = std::vector<std::pair<State, Scalar>>;

/// The fewest and the most contents that cache k lists.
using StartSizes = std::function<std::pair<std::size_t, std::size_t>(std::size_t k)>;

/// For a bank with tiers: one start for each way to list contents in the caches, up to renaming,
/// with the chance of drawing it. Only those with the most are ever drawn.
template <class Scalar>
Drawn<Scalar> merged_starts(const CacheSystem& system, const ChainCaches& bank,
                            const StartSizes& sizes);

/// The same for giving each of the first `names` one note, drawn evenly from below `forms`.
template <class Scalar>
Drawn<Scalar> with_drawn_notes(ChainCaches& bank, State caches, std::size_t names,
                               std::uint32_t forms);

}  // namespace cachechain
