#pragma once

#include "cachechain/markov/chain.hpp"
#include "formats/output/document.hpp"

namespace cachechain {

constexpr std::size_t most_states_in_a_diagram = 36;
/// Beyond this a diagram labels the moves of one state at a time, and fades the others.
constexpr std::size_t most_states_with_labelled_arrows = 9;

/// The states on a circle, with an arrow for each move. Its SVG is also a whole file.
Document::Figure diagram_of(const ChainReport& chain);

/// Of the transition at this place; empty if it is not known.
std::string cause_of(const ChainReport& chain, std::size_t transition);
/// As "A: 1/3", or a decimal of so many digits.
std::string arrow_label(const std::string& cause, const ChainReport::Entry& weight, int digits);

}  // namespace cachechain
