#include "models/shards.hpp"

#include <algorithm>
#include <numeric>

#include "base/sum.hpp"
#include "models/assumptions.hpp"
#include "models/traffic/traffic.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

/// Cache k with its own start, and with the whole demand.
CacheSystem cache_alone(const CacheSystem& system, std::size_t k) {
  Start start{.kind = system.start().kind};
  if (start.kind == Start::Kind::listed) {
    start.placement = {system.start().placement[k]};
  }
  return system.with_delays({}).with_routing(Routing::all).with_caches({system.caches()[k]}, start);
}

/// Gives a lone cache its share of the system's request rate, if anything depends on that.
CacheSystem at_share_of_rate(const CacheSystem& alone, const CacheSystem& system,
                             const Rational& share) {
  const Features features = system.features();
  if (!features.has(Feature::delays) && !features.has(Feature::expiry) && !system.slow_origin()) {
    return alone;
  }
  Demand demand = alone.demand();
  demand.request_rate = number_of(exact(system.request_rate()) * share);
  std::optional<Delays> delays = system.delays();
  if (delays) {
    delays->request_rate = Rate(demand.request_rate);
  }
  return alone.with_demand(demand).with_delays(delays);
}

// Contents arrive as a Poisson process, so a shard's traffic is the whole one at a lower scale.
RoutedCache under_traffic(const CacheSystem& system, std::size_t k) {
  const std::size_t caches = system.caches().size();
  RoutedCache routed{cache_alone(system, k), 1.0 / caches, 1.0 / caches};
  if (system.routing() == Routing::random) {
    Cache cache = system.caches()[k];
    cache.delivery = Probability(number_of(exact(cache.delivery) / caches));
    routed.system = routed.system.with_caches({cache});
    return routed;
  }
  Demand demand = system.demand();
  Traffic::Setup setup = demand.traffic->setup();
  setup.scale /= caches;
  demand.traffic = std::make_shared<const Traffic>(setup);
  routed.system = routed.system.with_demand(demand);
  return routed;
}

// A replica gets every invalidation, but only its share of the requests.
RoutedCache replica(const CacheSystem& system, std::size_t k) {
  const std::size_t caches = system.caches().size();
  const CacheSystem alone = cache_alone(system, k);
  Demand demand = system.demand();
  const Rational invalidations = exact(demand.invalidations);
  demand.invalidations =
      Probability(number_of(invalidations / (invalidations + (1 - invalidations) / caches)));
  return {at_share_of_rate(alone.with_demand(demand), system, Rational(1) / caches), 1.0 / caches,
          1.0 / caches};
}

/// The demand for the shard's `contents`, of which those after the first `own` are never requested.
Demand demand_among(const Demand& whole, const std::vector<Content>& contents, std::size_t own) {
  Demand demand = whole;
  demand.popularity =
      whole.popularity.among({contents.begin(), contents.begin() + own}, contents.size() - own);
  if (!whole.sizes.empty()) {
    demand.sizes.resize(contents.size());
    std::ranges::transform(contents, demand.sizes.begin(),
                           [&](Content content) { return Bytes{whole.size_of(content)}; });
  }
  return demand;
}

RoutedCache shard(const CacheSystem& system, std::size_t k,
                  const std::optional<Rational>& exact_share) {
  const Demand& whole = system.demand();
  std::vector<Content> contents = contents_routed_to(system, k);
  const std::size_t own = contents.size();
  Sum share;
  Sum bytes;
  for (const Content content : contents) {
    share += whole.popularity[content];
    bytes += whole.popularity[content] * whole.size_of(content);
  }

  const CacheSystem alone = cache_alone(system, k);
  Start start = alone.start();
  for (std::vector<Content>& held : start.placement) {
    for (Content& content : held) {
      if (content % system.caches().size() == k) {
        content /= system.caches().size();
      } else {
        contents.push_back(content);
        content = contents.size() - 1;
      }
    }
  }
  const CacheSystem renamed =
      alone.with_start({}).with_demand(demand_among(whole, contents, own)).with_start(start);
  return {at_share_of_rate(renamed, system, exact_share.value_or(exact(share.value()))),
          share.value(), bytes.value() / mean_requested_size(whole), std::move(contents)};
}

}  // namespace

std::vector<Content> contents_routed_to(const CacheSystem& system, std::size_t k) {
  const std::size_t stride = is_sharded(system) ? system.caches().size() : 1;
  std::vector<Content> contents;
  for (std::size_t content = k % stride; content < system.contents(); content += stride) {
    contents.push_back(content);
  }
  return contents;
}

std::size_t requested_from(const CacheSystem& system, std::size_t k) {
  if (!is_sharded(system)) {
    return system.popularity().requested();
  }
  return std::ranges::count_if(contents_routed_to(system, k),
                               [&](Content content) { return system.popularity()[content] > 0; });
}

std::vector<Content> most_popular_of_shard(const CacheSystem& system, std::size_t k) {
  if (requested_from(system, k) == 0) {
    return {};
  }
  const std::vector<Content> contents = contents_routed_to(system, k);
  std::vector<Content> chosen = most_popular_that_fit(
      demand_among(system.demand(), contents, contents.size()), system.caches()[k].capacity);
  for (Content& content : chosen) {
    content = contents[content];
  }
  return chosen;
}

std::optional<RoutedCache> routed_cache(const CacheSystem& system, std::size_t k,
                                        const std::optional<Rational>& exact_share) {
  if (system.demand().traffic) {
    return under_traffic(system, k);
  }
  if (system.routing() == Routing::random) {
    return replica(system, k);
  }
  if (requested_from(system, k) == 0) {
    return std::nullopt;
  }
  return shard(system, k, exact_share);
}

bool repeats_routed_cache(const CacheSystem& system, std::size_t k) {
  const bool has_own_contents = is_sharded(system) && system.demand().has_catalogue();
  return k > 0 && system.caches()[k] == system.caches()[k - 1] && !has_own_contents &&
         system.start().kind != Start::Kind::listed;
}

}  // namespace cachechain
