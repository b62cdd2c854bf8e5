#pragma once

#include <string>

#include "markov/caches/joint_states.hpp"
#include "markov/chain/rows.hpp"
#include "markov/reference.hpp"

namespace cachechain {

/// About how many states there are with full caches, before mirror images are merged.
double in_flight_states(const CacheSystem& system, const SharedTiers& tiers);

/// Every event of a chain, by the state that it leaves, with what it does to the contents' names.
/// The requested contents are counted in the order of their places in a state.
struct ProtocolLog {
  Rows<double> events;
  /// By event, the number of its renaming among `renamings`.
  std::vector<StateId> renaming;
  StateTable renamings;
  /// By state and then content: its sending requests, and whether it plays the role of the one
  /// before.
  std::vector<std::uint16_t> sending;
  std::vector<bool> repeats;
};

/// The continuous-time chain for `--in-flight K`. A state is the caches, then K places for each
/// requested content, which hold its sending requests in falling order and 0 where there is none.
/// Its rewards are rates: requests, fetches, each cache's arrivals and hits, and last, for each
/// requested content, the alternative server's replies.
/// With `merge_mirrors` only the sums of identical caches' rewards mean anything, and labels do
/// not. Building the chain in doubles fills the `log`, if there is one.
ModelPair in_flight_model(const CacheSystem& system, Seeds seeds, bool merge_mirrors,
                          const SharedTiers& tiers, const SolveOptions& options,
                          const Message& remedy, ProtocolLog* log = nullptr);

Reference solve_in_flight(const CacheSystem& system, const SolveOptions& options,
                          const Message& remedy);

}  // namespace cachechain
