#pragma once

#include <optional>
#include <vector>

#include "base/rational.hpp"
#include "base/split_mix.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// Whether the system divides its contents among several caches.
inline bool is_sharded(const CacheSystem& system) {
  return system.routing() == Routing::hash && system.caches().size() > 1;
}

/// The shard of an id of fitted traffic or of a trace. Such ids are numbered as they first appear,
/// and taking turns would spread them more evenly than a real hash does.
inline std::size_t hashed_shard(Content id, std::size_t shards) {
  return std::uint64_t{SplitMix{id}.bits()} * shards >> 32;
}

/// The contents of the catalogue that are routed to cache k, in rising order.
std::vector<Content> contents_routed_to(const CacheSystem& system, std::size_t k);

/// How many of those are ever requested.
std::size_t requested_from(const CacheSystem& system, std::size_t k);

/// What a static shard holds unless the start says otherwise.
std::vector<Content> most_popular_of_shard(const CacheSystem& system, std::size_t k);

/// One cache of a system with routing, as a system of its own. Under random routing the caches of
/// a system with delays affect each other, since one's reply serves the other's requests too.
struct RoutedCache {
  /// Its request rate is that of the requests which are sent to the cache. Fitted traffic under
  /// random routing keeps its rate, and the cache's delivery is lowered instead.
  CacheSystem system;
  /// Of all the requests, and of their bytes.
  double share = 0;
  double byte_share = 0;
  /// For a shard, the number that each of its contents has in the whole catalogue. The last ones
  /// may belong to other shards, if the start has put them here. Otherwise it is empty.
  std::vector<Content> contents;
};

/// None if no request is sent to cache k. The demand must not be a recorded trace. `exact_share`,
/// if it is known, keeps the cache's request rate exact.
std::optional<RoutedCache> routed_cache(const CacheSystem& system, std::size_t k,
                                        const std::optional<Rational>& exact_share = {});

/// Whether cache k alone is the same system as the cache before it.
bool repeats_routed_cache(const CacheSystem& system, std::size_t k);

}  // namespace cachechain
