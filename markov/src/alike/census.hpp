#pragma once

#include "markov/caches/joint_states.hpp"

namespace cachechain {

// Which states a chain reaches does not depend on how popular the requested contents are. So all
// renamings of a reached state are reached too, and the chain's states can be counted on the far
// smaller chain in which all requested contents of one size are merged.
//
// Each merged state counts as all its renamings. If the real chain merges tied contents itself,
// that count is divided by the most renamings that it could keep as one state, so the total is
// still a lower bound. Counting gains little with five contents or fewer, and nothing if all are
// tied.

/// The tiers of that smaller chain. A content that the start places stays apart from all others.
/// Null if a policy may tell contents by their names.
SharedTiers census_tiers(const Popularity& popularity, const std::vector<Policy>& policies,
                         const Placement& start, const SizeOf& size_of = {});

/// What the chain that is counted merges itself.
struct Merging {
  SharedTiers tiers;
  /// In how many ways identical caches can be swapped.
  double mirrorings = 1;
};

/// For `ModelOutline::census`. `merged` is the model under the `census_tiers`, and `caches` are its
/// own.
StateCount count_states(const Model<double>& merged, ChainCaches& caches, const Merging& merging,
                        double enough);

/// `count_states` for a chain of parallel caches. `model_of` gives its model over other states.
StateCount count_joint_states(
    JointStates& states, Seeds seeds, double enough,
    const std::function<Model<double>(const std::shared_ptr<JointStates>&)>& model_of);

}  // namespace cachechain
