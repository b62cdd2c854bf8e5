#include "markov/caches/state_counts.hpp"

#include <cmath>

#include "base/task.hpp"
#include "markov/alike/merged_count.hpp"
#include "markov/caches/cache_states.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {

namespace {

double markings_of(Policy policy, std::size_t held) {
  const auto markings = rule_row_of(policy).markings;
  return markings != nullptr ? markings(held, facts_of(policy).parameter.value_or(0).value()) : 1;
}

}  // namespace

double arrangements(Policy policy, std::size_t held, std::size_t contents) {
  const bool ordered = rule_row_of(policy).ordered;
  const std::size_t factors = ordered ? held : std::min(held, contents - held);
  double count = 1;
  for (std::size_t i = 0; i < factors && std::isfinite(count); ++i) {
    count = count * static_cast<double>(contents - i) / (ordered ? 1 : i + 1.0);
  }
  return count;
}

double full_states(Policy policy, std::size_t held, std::size_t contents) {
  return arrangements(policy, held, contents) * markings_of(policy, held);
}

double merged_full_states(const Tiers& tiers, std::size_t among, const std::vector<Cache>& caches,
                          double forms) {
  std::vector<Filling> fillings;
  double variety = 1;
  for (const Cache& cache : caches) {
    const RuleRow& row = rule_row_of(cache.policy);
    const std::size_t held = std::min<std::uint64_t>(cache.capacity, among);
    const auto ghosts = std::min<std::size_t>(row.ghosts * held, among - held);
    fillings.push_back({row.ordered, held + ghosts});
    variety *= markings_of(cache.policy, held) *
               (row.shapes != nullptr ? std::max(row.shapes(ghosts), 1.0) : 1);
  }
  return std::round(variety * merged_fillings(tiers, among, fillings, forms));
}

double filling_states(Policy policy, std::uint64_t capacity, std::size_t requested) {
  if (!traits_of(policy).always_admits && !traits_of(policy).countable) {
    return 1;
  }
  return std::max(
      full_states(policy, std::min<std::uint64_t>(capacity, requested), requested),
      arrangements(policy, std::min<std::uint64_t>(capacity, requested / 2), requested));
}

// Marks and ghosts take several requests a place, so until then only the order of storing counts.
Cache cache_within(Cache cache, std::uint64_t requests) {
  constexpr std::uint64_t requests_per_place = 8;
  if (const PolicyTraits& traits = traits_of(cache.policy);
      requests / requests_per_place < cache.capacity) {
    cache.capacity = traits.countable || traits.always_admits
                         ? std::min<std::uint64_t>(cache.capacity, requests)
                         : 0;
    cache.policy = traits.countable ? cache.policy : Policy::fifo;
  }
  return cache;
}

StateCount searched_states(Policy policy, std::uint64_t capacity, const Popularity& popularity,
                           std::span<const Content> start) {
  constexpr double most_steps = 1 << 17;
  constexpr std::size_t longest_start = 64;
  if (!facts_of(policy).has_chain() && capacity > 0) {
    return {HUGE_VAL};
  }
  const double least = start.empty() ? filling_states(policy, capacity, popularity.requested()) : 1;
  if (least * popularity.requested() > most_steps || start.size() > longest_start) {
    return {least};
  }
  CacheStates states(policy, capacity);
  const std::vector<Content> requested = requested_contents(popularity);
  StateId done = states.start_with(start);
  for (; done < states.size() && done * requested.size() < most_steps; ++done) {
    std::ranges::for_each(requested, [&](Content content) { states.step(done, content); });
    advance_task(0);
  }
  return {std::max<double>(least, states.size()), done == states.size()};
}

StateCount searched_states(const CacheSystem& system, std::size_t k) {
  const Cache& cache = system.caches()[k];
  return searched_states(cache.policy, cache.capacity, system.popularity(),
                         system.first_placement()[k]);
}

bool leads_to_every_start(const CacheSystem& system, std::size_t k) {
  return traits_of(system.caches()[k].policy).always_admits &&
         system.start().kind == Start::Kind::empty &&
         system.popularity().requested() == system.contents();
}

}  // namespace cachechain
