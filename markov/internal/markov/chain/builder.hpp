#pragma once

#include <string_view>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "markov/chain/model.hpp"
#include "markov/chain/rows.hpp"

namespace cachechain {

template <class Scalar>
struct Chain {
  ModelOutline outline;
  /// The seeds come first, in the model's order.
  StateTable states;
  std::size_t seeds = 0;
  /// Sorted within each row. A continuous chain has no diagonal.
  Rows<Scalar> moves;
  /// By reward, then by state.
  std::vector<std::vector<Scalar>> rewards;
  /// Over all states; empty if the model has no start.
  std::vector<Scalar> start;

  std::size_t size() const { return states.size(); }
  std::string label(StateId id) const { return outline.label(states[id]); }
};

/// Everything that the model's seeds reach, in at most `depth` steps; states that take so many
/// then lead nowhere else. Refuses as soon as it is seen that it will pass a limit.
template <class Scalar>
Chain<Scalar> build_chain(const Model<Scalar>& model, const SolveOptions& options,
                          std::optional<std::uint64_t> depth = {});

/// Refuses, before any work, a chain whose size is known or bounded. `how` is "", or says how well
/// it is known, as "at least " does.
void require_room(double states, double bytes_per_state, std::string_view how,
                  const Message& remedy, const SolveOptions& options);

/// The memory that building and solving takes for a state with so many moves.
constexpr double stored_state_bytes(double moves) { return 200 + 48 * moves; }

}  // namespace cachechain
