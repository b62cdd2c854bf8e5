#pragma once

#include <algorithm>
#include <span>

#include "base/rational.hpp"
#include "models/network/routes.hpp"

namespace cachechain {

/// A cache that missed, as the table of strategies in docs/network.md sees it.
template <class Scalar>
struct MissedCache {
  /// It is number x, from whoever served, of the k caches that missed.
  std::size_t x = 0;
  std::size_t k = 0;
  std::uint64_t capacity = 0;
  /// The capacities of the cache that served and of the node that the reply comes from, each 0 if
  /// that is no cache.
  std::uint64_t server = 0;
  std::uint64_t previous = 0;
  /// That of all the caches from here to the client.
  Scalar from_here = 0;
  bool is_most_central = false;
};

/// For a strategy that keeps no counters.
template <class Scalar>
Scalar storing_chance(const Strategy& strategy, const MissedCache<Scalar>& cache) {
  switch (strategy.kind) {
    case Strategy::Kind::fix:
      return as<Scalar>(strategy.probability);
    case Strategy::Kind::lcd:
      return cache.x == 1 ? 1 : 0;
    case Strategy::Kind::betweenness:
      return cache.is_most_central ? 1 : 0;
    case Strategy::Kind::probcache:
      return std::min<Scalar>(
          (cache.from_here + cache.server) / 10 / cache.capacity * cache.x / cache.k, 1);
    case Strategy::Kind::probcache_power: {
      const std::size_t c = cache.k + (cache.server > 0 ? 1 : 0);
      Scalar chance = (cache.from_here + cache.previous) / 10 / cache.capacity;
      for (std::size_t factor = 0; factor < c; ++factor) {
        chance *= Scalar(cache.x) / c;
      }
      return std::min<Scalar>(chance, 1);
    }
    default:
      return 1;
  }
}

/// Calls `take(router, chance)` for each cache that missed, in the order of the reply. The request
/// has `passed` these routers, and was served by a cache of the capacity `server`, or 0 by the
/// origin.
template <class Scalar, class Take>
void for_each_storing_chance(const Network& network, const Routes& routes,
                             std::span<const NodeId> passed, std::uint64_t server, Take take) {
  MissedCache<Scalar> cache{.server = server, .previous = server};
  std::size_t most_central = 0;
  std::uint32_t highest = 0;
  for (std::size_t at = 0; at < passed.size(); ++at) {
    if (const std::uint64_t capacity = network.capacities[passed[at]]; capacity > 0) {
      ++cache.k;
      cache.from_here += capacity;
      if (routes.centrality(passed[at]) > highest) {
        highest = routes.centrality(passed[at]);
        most_central = at;
      }
    }
  }
  for (std::size_t at = passed.size(); at-- > 0;) {
    cache.capacity = network.capacities[passed[at]];
    if (cache.capacity > 0) {
      ++cache.x;
      cache.is_most_central = at == most_central;
      take(passed[at], storing_chance(network.strategy, cache));
      cache.from_here -= cache.capacity;
    }
    cache.previous = cache.capacity;
  }
}

}  // namespace cachechain
