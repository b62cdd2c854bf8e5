#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>
#include "base/text.hpp"
#include "cachechain/models/network_system.hpp"
#include "markov/alike/chain_caches.hpp"
#include "models/network/routes.hpp"

namespace cachechain {

/// A state has one number for each router's cache, and then, if they are spread, each content's
/// origin.
struct NetworkStates {
  NetworkStates(const NetworkSystem& described, const SharedTiers& tiers)
      : system(described),
        routes(described),
        caches(numberings(system.network()), system.network().popularity, tiers, 1) {}

  static std::vector<std::shared_ptr<CacheStates>> numberings(const Network& network) {
    std::vector<std::shared_ptr<CacheStates>> each(network.capacities.size());
    for (std::size_t r = 0; r < each.size(); ++r) {
      each[r] = std::make_shared<CacheStates>(network.policy_of(r), network.capacities[r]);
    }
    return each;
  }

  std::size_t placed_contents() const {
    return routes.origins() > 1 ? system.network().popularity.size() : 0;
  }

  State state_of(const Snapshot& snapshot) {
    State state;
    for (NodeId r = 0; r < routes.routers(); ++r) {
      state.push_back(caches.id_of(r, snapshot.caches[r]));
    }
    for (Content name = 0; name < placed_contents(); ++name) {
      state.push_back(snapshot.rest[0][caches.content_of(name)]);
    }
    caches.rename(state);
    return state;
  }

  std::string label(const State& state) const {
    std::vector<std::string> held;
    std::vector<std::string> origins;
    held.reserve(caches.size());
    for (std::size_t r = 0; r < caches.size(); ++r) {
      held.push_back(
          caches[r].label(caches.as_contents(r, state[r]), system.network().popularity.size()));
    }
    origins.reserve(placed_contents());
    for (Content content = 0; content < placed_contents(); ++content) {
      origins.push_back(
          system.network().topology.routers()[state[caches.size() + caches.name_of(content)]].name);
    }
    return joined(held, ",") + (origins.empty() ? "" : " from " + joined(origins, ","));
  }

  NetworkSystem system;
  Routes routes;
  ChainCaches caches;
};

/// Roughly how many states are reached, in `after` requests or at all.
double rough_network_size(const NetworkStates& states, std::optional<std::uint64_t> after);

}  // namespace cachechain
