#pragma once

#include "src/caches/product_factor.hpp"

namespace cachechain {

/// A factor's moves, where a move that neighbouring states have in common is stored once.
///
/// A miss shifts a FIFO or LRU cache and drops its last content, so the states that differ only in
/// that one have the same successor. They are neighbours, and form a group. A sum over all N
/// requests then takes about C to C + 2 terms for each state.
struct SharedMoves {
  struct Move {
    /// A group, or a state.
    StateId from;
    StateId to;
  };
  /// A group's move that one of its states does not make.
  struct MoveButOne : Move {
    StateId odd_state;
  };
  /// Each list is in order of `from`.
  struct OfContent {
    std::vector<Move> of_groups;
    std::vector<MoveButOne> of_groups_but_one;
    /// The first states of groups that move side by side, to as many consecutive states.
    std::vector<Move> side_by_side;
    std::vector<Move> of_states;
  };

  std::size_t group_size = 1;
  std::vector<OfContent> by_content;
};

/// None unless that spares a third of the terms. With `misses_only`, a hit is no move.
std::optional<SharedMoves> shared_moves_of(const ProductFactor& factor, bool misses_only);

}  // namespace cachechain
