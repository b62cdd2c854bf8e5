#pragma once

#include "cachechain/markov/chain.hpp"
#include "markov/chain/long_run.hpp"
#include "markov/reference.hpp"

namespace cachechain {

/// Builds and solves any system's chain: from its start, for all its seeds or after some steps, as
/// `options` say. `on_start` is `dependent` if the classes found differ, and else `unknown`.

Reference solve_model(const ModelPair& models, const SolveOptions& options);

/// The result of `solve_model`, for a caller that has built and solved the chain itself.
template <class Scalar>
Reference reference_of(Chain<Scalar> chain, const LongRun<Scalar>& result, bool all_starts);

/// Refuses what a continuous-time chain cannot be asked.
void require_no_steps(const ChainOptions& options);

/// Lays any system's chain out for reading.
ChainReport describe_model(const ModelPair& models, const ChainOptions& options);

}  // namespace cachechain
