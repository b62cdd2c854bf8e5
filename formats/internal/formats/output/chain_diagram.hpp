#pragma once

#include "cachechain/markov/chain.hpp"
#include "formats/output/document.hpp"

namespace cachechain {

/// More states than this crowd a circle.
constexpr std::size_t most_states_in_a_diagram = 9;

/// The states on a circle, with an arrow for each move to another state.
Document::Figure diagram_of(const ChainReport& chain);

}  // namespace cachechain
