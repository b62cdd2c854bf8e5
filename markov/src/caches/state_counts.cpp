#include "markov/caches/state_counts.hpp"

#include <cmath>

#include "base/task.hpp"
#include "markov/caches/cache_states.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {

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
  const std::optional<Number>& parameter = facts_of(policy).parameter;
  const auto markings = rule_row_of(policy).markings;
  return arrangements(policy, held, contents) *
         (markings != nullptr ? markings(held, parameter.value_or(0).value()) : 1);
}

double filling_states(Policy policy, std::size_t capacity, std::size_t requested) {
  if (!traits_of(policy).always_admits && !traits_of(policy).countable) {
    return 1;
  }
  return std::max(full_states(policy, std::min(capacity, requested), requested),
                  arrangements(policy, std::min(capacity, requested / 2), requested));
}

StateCount searched_states(Policy policy, std::size_t capacity, const Popularity& popularity,
                           std::span<const Content> start) {
  constexpr double most_steps = 1 << 17;
  constexpr std::size_t longest_start = 64;
  if (!facts_of(policy).finite_form.empty() && capacity > 0) {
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
