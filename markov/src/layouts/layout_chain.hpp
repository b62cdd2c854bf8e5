#pragma once

#include "markov/caches/joint_states.hpp"
#include "markov/chain/builder.hpp"

namespace cachechain {

/// The chain of all the caches of a system with routing or a slow origin, with every metric. Throws
/// Refused, with a remedy, if the system has no finite chain or one that is too large.
ModelPair layout_model(const CacheSystem& system, Seeds seeds, const SolveOptions& options);

}  // namespace cachechain
