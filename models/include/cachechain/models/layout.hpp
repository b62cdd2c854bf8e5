#pragma once

#include <string_view>

#include "cachechain/base/number.hpp"
#include "cachechain/models/delays.hpp"

namespace cachechain {

/// Which of several parallel caches a request is sent to.
enum class Routing {
  all,     ///< Every cache.
  random,  ///< One cache, chosen uniformly: replicas behind a load balancer.
  hash,    ///< Content i goes to cache i mod M. The ids of traffic or a trace are hashed.
};

std::string_view name_of(Routing routing);

/// As `--routing` spells it. Throws BadInput.
Routing routing_named(std::string_view name);

/// The protocol of a read-through cache, in docs/layouts.md. A miss starts a fetch from the origin,
/// or waits for the one that is under way. The policy acts once, when the fetch ends.
struct SlowOrigin {
  /// The mean time of a fetch, in the unit of the request rate or of a trace's times.
  Number fetch_time;
  /// The time of a hit. A miss takes this and its wait.
  Number hit_time = 0;
  DelayLaw law = {DelayLaw::Kind::fixed};
};

}  // namespace cachechain
