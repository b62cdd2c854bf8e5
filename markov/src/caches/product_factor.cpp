#include "src/caches/product_factor.hpp"

#include <cmath>
#include <numeric>

#include "markov/caches/cache_states.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/classes.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

bool has_even_chances(Policy policy) {
  return traits_of(policy).deterministic || rule_row_of(policy).evicts_evenly;
}

/// Of all that the states numbered so far lead to.
Classes classes_from_here(CacheStates& states, const std::vector<Content>& requested) {
  Pattern moves;
  for (StateId id = 0; id < states.size(); ++id) {
    for (const Content content : requested) {
      std::ranges::transform(states.step(id, content).moves, std::back_inserter(moves.targets),
                             &CacheStates::Move::to);
    }
    moves.end_row();
    advance_task(0);
  }
  return find_classes(moves);
}

// Lexicographic order makes neighbouring rows move to the same rows, which then stay in the cache.
Classes counted_class(const CacheSystem& system, std::size_t k, CacheStates& states,
                      const std::vector<Content>& requested) {
  if (keeps_cyclic_order(system, k)) {
    states.start_with(std::span(requested).first(requested.size() - 1));
    return classes_from_here(states, requested);
  }
  states.for_each_start(system.slots(k), requested, [](StateId /*numbered*/) {});
  Classes all{.place = std::vector<StateId>(states.size())};
  std::iota(all.place.begin(), all.place.end(), 0);
  all.closed = {all.place};
  return all;
}

Classes searched_classes(const CacheSystem& system, std::size_t k, CacheStates& states,
                         const std::vector<Content>& requested) {
  const Placement start = system.first_placement();
  for (std::size_t twin = 0; twin < start.size(); ++twin) {
    if (system.caches()[twin] == system.caches()[k]) {
      states.start_with(start[twin]);
    }
  }
  return classes_from_here(states, requested);
}

std::size_t most_moves(CacheStates& states, const std::vector<StateId>& among,
                       const std::vector<Content>& requested) {
  std::size_t most = 1;
  for (const StateId id : among) {
    for (const Content content : requested) {
      most = std::max(most, states.step(id, content).moves.size());
    }
    advance_task(0);
  }
  return most;
}

}  // namespace

double factor_states(const CacheSystem& system, std::size_t k) {
  const Policy policy = system.caches()[k].policy;
  const std::size_t requested = system.popularity().requested();
  if (traits_of(policy).countable) {
    return keeps_cyclic_order(system, k) ? requested
                                         : arrangements(policy, system.slots(k), requested);
  }
  const StateCount found =
      system.start().kind == Start::Kind::random ? StateCount() : searched_states(system, k);
  return found.is_whole ? found.count : HUGE_VAL;
}

double factor_bytes(const CacheSystem& system, std::size_t k) {
  const Policy policy = system.caches()[k].policy;
  const double width = traits_of(policy).deterministic ? 1 : system.slots(k);
  // With 4 bytes each for the shared moves, and for the terms of the reward.
  const double entry = 9 + (has_even_chances(policy) ? 4 : 12) * width;
  return factor_states(system, k) * (70 + 2 * system.popularity().requested() * entry);
}

std::optional<ProductFactor> factor_of(const CacheSystem& system, std::size_t k) {
  const Cache& cache = system.caches()[k];
  const std::vector<Content> requested = requested_contents(system.popularity());
  CacheStates states(cache.policy, cache.capacity);
  const Classes classes = (traits_of(cache.policy).countable ? counted_class : searched_classes)(
      system, k, states, requested);
  if (classes.closed.size() > 1) {
    return std::nullopt;
  }
  const std::vector<StateId>& members = classes.closed.front();
  const bool even = has_even_chances(cache.policy);
  ProductFactor factor{
      .size = members.size(),
      .width = most_moves(states, even ? std::vector{members[0]} : members, requested),
      .delivered = cache.delivery.value(),
      .lost = cache.delivery.complement().value()};
  factor.next.resize(requested.size());
  factor.chance.resize(even ? 0 : requested.size());
  factor.held.resize(requested.size());
  Task task("tabling a cache", members.size());
  for (const StateId id : members) {
    task.advance();
    for (std::size_t i = 0; i < requested.size(); ++i) {
      const auto& [hit, moves] = states.step(id, requested[i]);
      factor.held[i].push_back(hit);
      for (std::size_t place = 0; place < factor.width; ++place) {
        const CacheStates::Move& move = moves[std::min(place, moves.size() - 1)];
        factor.next[i].push_back(classes.place[move.to]);
        if (!even) {
          factor.chance[i].push_back(place < moves.size() ? move.probability<double>() : 0);
        }
      }
    }
  }
  return factor;
}

}  // namespace cachechain
