#pragma once

#include <string>
#include <vector>

#include "cachechain/markov/chain.hpp"
#include "markov/caches/joint_states.hpp"
#include "markov/reference.hpp"

namespace cachechain {

ChainReport describe_with_delays(const CacheSystem& system, Seeds seeds,
                                 const ChainOptions& options);

/// False where a miss takes no longer than a hit, or no reply can beat the timer.
bool caches_affect_time(const Delays& delays);

struct Variant {
  /// The options that turn the system into this one, as "--theta inf".
  Message change;
  CacheSystem system;
};

/// The nearest systems that can be solved, for one that cannot.
std::vector<Variant> solvable_variants(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
