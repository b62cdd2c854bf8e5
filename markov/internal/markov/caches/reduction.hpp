#pragma once

#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "markov/reference.hpp"
#include "models/content_terms.hpp"

namespace cachechain {

/// Some of a system's caches, as indices into `caches()`.
using CacheList = std::vector<std::size_t>;

CacheList churning_caches(const CacheSystem& system);
/// Whether every cache that can answer a request churns, that is, keeps replacing contents.
bool all_answers_churn(const CacheSystem& system);
/// Drops lossless caches whose contents another lossless cache always has too.
CacheList without_redundant(const CacheSystem& system, const CacheList& caches);
/// The system of the chosen caches alone, without delays.
CacheSystem subsystem(const CacheSystem& system, const CacheList& caches);
/// The system, started with each cache that can change full of the most popular contents.
CacheSystem started_full(const CacheSystem& system);

/// Throws Refused if a cache that can change has no finite chain.
void require_finite_chains(const CacheSystem& system, const Message& otherwise = "use simulate");

/// By term, the long-run probability that cache k, which does not churn, lacks it.
template <class Scalar>
std::vector<Scalar> absent_for_good(const CacheSystem& system, const ContentTerms& terms,
                                    std::size_t k);

/// By term, the probability that a request is for its contents and that no settled cache (one that
/// does not churn) answers. The user miss is the sum of these weights, each times the probability
/// that the churning caches miss too.
template <class Scalar>
std::vector<Scalar> miss_weights(const CacheSystem& system, const ContentTerms& terms);
/// A bound on the relative error of `miss_weights<double>`.
double miss_weight_error(const CacheSystem& system, const ContentTerms& terms);

/// `miss_weights` and its error, with one term for each content.
template <class Scalar>
std::vector<Scalar> miss_weights(const CacheSystem& system) {
  return miss_weights<Scalar>(system, ContentTerms::listed(system.popularity()));
}
inline double miss_weight_error(const CacheSystem& system) {
  return miss_weight_error(system, ContentTerms::listed(system.popularity()));
}

/// Whether what the frozen caches hold changes a metric.
OnStart dependence_on_frozen_contents(const CacheSystem& system);

}  // namespace cachechain
