#include "src/formulas/equal_popularity.hpp"

#include "markov/caches/reduction.hpp"
#include "models/content_terms.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {

std::optional<Rational> miss_under_equal_popularity(IrmSystem system, const SolveOptions& options) {
  const CacheList answering = without_redundant(system, churning_caches(system));
  if (answering.size() != 1 || !all_answers_churn(system)) {
    return std::nullopt;
  }
  const Cache& cache = system.caches()[answering.front()];
  const Popularity& popularity = system.popularity();
  const Start::Kind start = system.start().kind;
  // A policy may keep for ever what it starts with: a content that nobody requests, or one that a
  // table by content would have to tell from the others.
  const bool start_may_matter =
      (start != Start::Kind::empty && popularity.requested() < popularity.size()) ||
      (start == Start::Kind::listed && options.per_content);
  // A policy without a finite chain has no steady state, and is refused under any popularity.
  const bool has_finite_chain = facts_of(cache.policy).has_chain();
  if (!has_finite_chain || !traits_of(cache.policy).fills_up || start_may_matter ||
      !ContentTerms::fewest(popularity).are_requested_equally()) {
    return std::nullopt;
  }
  return Rational(1 - exact(cache.delivery) * cache.capacity / popularity.requested());
}

}  // namespace cachechain
