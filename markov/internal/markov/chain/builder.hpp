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

/// Builds every state that the model's seeds reach. With `depth` it stops after that many steps,
/// and the last states are absorbing. It refuses as soon as it can tell that a limit will be
/// passed.
template <class Scalar>
Chain<Scalar> build_chain(const Model<Scalar>& model, const SolveOptions& options,
                          std::optional<std::uint64_t> depth = {});

/// Refuses a chain that would pass the limit on states or memory, before building it. `how` goes
/// before the count in the message, as "at least " or "about ", and is empty for an exact count.
void require_room(double states, double bytes_per_state, std::string_view how,
                  const Message& remedy, const SolveOptions& options);

/// The memory that building and solving takes for a state with so many moves.
constexpr double stored_state_bytes(double moves) { return 200 + 48 * moves; }

}  // namespace cachechain
