#include <cmath>
#include <map>
#include <set>
#include "markov/caches/state_counts.hpp"
#include "models/policy_facts.hpp"
#include "src/network/network_states.hpp"

namespace cachechain {

namespace {

// Hits put the first LRU cache on a path into any order, of which the second sees nothing.
double orders_behind_first(const NetworkStates& states, const std::set<NodeId>& free,
                           std::optional<std::uint64_t> after) {
  const Network& network = states.system.network();
  const std::vector<NodeId> path = states.routes.path(0, 0);
  if (path.size() < 2 || network.policy_of(path[0]) != Policy::lru ||
      network.policy_of(path[1]) != Policy::lru || free.empty() || free.contains(path[1]) ||
      network.strategy.kind == Strategy::Kind::betweenness) {
    return 1;
  }
  const auto shared =
      std::min<std::uint64_t>({network.capacities[path[0]], network.capacities[path[1]],
                               network.popularity.requested(), after.value_or(UINT64_MAX) / 4});
  return arrangements(Policy::lru, shared, shared);
}

}  // namespace

// Clients' own caches fill independently. Where storing is left to chance, so do all on their
// paths.
double rough_network_size(const NetworkStates& states, std::optional<std::uint64_t> after) {
  const Network& network = states.system.network();
  const Strategy::Kind kind = network.strategy.kind;
  const double p = network.strategy.probability.value();
  const bool by_chance = kind == Strategy::Kind::probcache ||
                         kind == Strategy::Kind::probcache_power ||
                         (kind == Strategy::Kind::fix && p < 1);
  std::set<NodeId> free;
  for (std::size_t client = 0;
       client < states.routes.clients() && (kind != Strategy::Kind::fix || p > 0); ++client) {
    const std::vector<NodeId> path = states.routes.path(client, 0);
    free.insert(path.begin(), by_chance ? path.end() : path.begin() + 1);
  }
  std::erase_if(free, [&](NodeId router) { return network.policy_of(router) == Policy::fixed; });
  std::vector<Cache> caches;
  for (const NodeId router : free) {
    const Cache cache{network.policy_of(router), network.capacities[router]};
    caches.push_back(after ? cache_within(cache, *after / free.size()) : cache);
  }
  const std::size_t requested = network.popularity.requested();
  if (const SharedTiers& tiers = states.caches.tiers()) {
    std::erase_if(caches, [](const Cache& cache) {
      return !traits_of(cache.policy).countable && !traits_of(cache.policy).always_admits;
    });
    return std::max(
        merged_full_states(*tiers, requested, caches, states.routes.origins()) *
            orders_behind_first(states, free, after),
        merged_full_states(*tiers, states.placed_contents(), {}, states.routes.origins()));
  }
  double count = std::pow(states.routes.origins(), states.placed_contents());
  std::map<std::pair<Policy, std::uint64_t>, double> by_kind;
  for (const Cache& cache : caches) {
    double& own = by_kind[{cache.policy, cache.capacity}];
    if (own == 0) {
      own = traits_of(cache.policy).countable
                ? filling_states(cache.policy, cache.capacity, requested)
                : searched_states(cache.policy, cache.capacity, network.popularity).count;
    }
    count *= own;
  }
  return count;
}

}  // namespace cachechain
