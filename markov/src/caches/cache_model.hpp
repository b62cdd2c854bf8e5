#pragma once

#include "markov/caches/joint_states.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/chain/builder.hpp"

namespace cachechain {

/// The chain of all a system's caches, with every metric. Refuses one that is known to be too
/// large, with `remedy` if the usual one would not do.
ModelPair cache_model(const CacheSystem& system, Seeds seeds, bool merge_mirrors,
                      const SolveOptions& options, const SharedTiers& tiers = nullptr,
                      const Message& remedy = "");

/// The chain of the `churning` caches alone, with the whole system's user miss as its metric.
/// Without `seeds.start` it starts from full caches, which skips the states of filling up.
/// `by_content` adds a metric for each content, or each tier: the user miss of a request for it.
ModelPair user_miss_model(const CacheSystem& system, const CacheList& churning, Seeds seeds,
                          const SolveOptions& options, bool by_content = false,
                          const SharedTiers& tiers = nullptr);

/// The asymptotic variance of that user miss. None if the chain has several closed classes, or the
/// solver falls short.
std::optional<double> user_miss_variance(const CacheSystem& system, const CacheList& churning,
                                         Seeds seeds, const SolveOptions& options,
                                         const SharedTiers& tiers);

}  // namespace cachechain
