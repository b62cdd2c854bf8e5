#include "src/smaller_systems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/messages.hpp"
#include "base/rational.hpp"
#include "base/text.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/reference.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/shards.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_lone_caches = 3;

/// The most that a smaller system has. Its parts are caches, routers or the blocks of a video.
struct Scale {
  std::size_t parts;
  std::size_t contents;
  std::size_t capacity;
};

/// Cuts the catalogue to `most` contents. A law keeps its first contents, and a list of weights
/// those at evenly spaced ranks.
Popularity fewer_contents(const Popularity& popularity, std::size_t most, const std::string& option,
                          std::vector<Message>& changes) {
  if (popularity.size() <= most) {
    return popularity;
  }
  if (const std::optional<Popularity> law = popularity.resized(most)) {
    changes.emplace_back(Remedy{option, std::to_string(most)});
    return *law;
  }
  const std::vector<Content> ranked = popularity.most_popular(popularity.requested());
  std::vector<Number> weights(std::min(most, ranked.size()));
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] = *popularity.weight(ranked[i * ranked.size() / weights.size()]);
  }
  const Popularity listed = Popularity::weighted(weights);
  changes.emplace_back(Remedy{option, std::to_string(listed.size())});
  changes.emplace_back(Remedy{"popularity", listed.text()});
  return listed;
}

/// Scales the capacities in proportion, rounding up, so that none is above `most`.
void scale_down(std::vector<std::uint64_t>& capacities, std::size_t most,
                std::vector<Message>& changes) {
  const double largest = std::ranges::max(capacities);
  if (largest > most) {
    for (std::uint64_t& capacity : capacities) {
      capacity = static_cast<std::uint64_t>(std::ceil(capacity / largest * most));
    }
    changes.emplace_back(Remedy{"capacity", fmt::format("{}", fmt::join(capacities, ","))});
  }
}

bool is_first_of_its_kind(const std::vector<Cache>& caches, std::size_t k) {
  return &*std::ranges::find(caches, caches[k]) == &caches[k];
}

/// Lists one cache of each kind first, and then the caches that repeat a kind.
CacheList distinct_first(const std::vector<Cache>& caches) {
  CacheList order(caches.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(order,
                                [&](std::size_t k) { return is_first_of_its_kind(caches, k); });
  return order;
}

/// A small system gets sizes of 1 to `capacity`, so that one miss may evict several contents.
Demand smaller_demand(const CacheSystem& system, Scale scale, std::vector<Message>& changes) {
  Demand demand = system.demand();
  // Each shard needs more contents than it has room for.
  const std::size_t shards = is_sharded(system) ? std::min(system.caches().size(), scale.parts) : 1;
  demand.popularity =
      fewer_contents(system.popularity(), shards * scale.contents, "contents", changes);
  if (const std::optional<SlowOrigin>& origin = system.slow_origin();
      origin && demand.popularity.size() < system.contents()) {
    // A few contents at the full rate would be fetched nearly all the time.
    const Rational one_for_each =
        demand.popularity.size() / std::max(exact(origin->fetch_time), Rational(1, 1'000'000'000));
    if (one_for_each < exact(demand.request_rate)) {
      demand.request_rate = number_of(one_for_each);
      changes.emplace_back(Remedy{"request-rate", demand.request_rate.text()});
    }
  }
  if (!demand.sizes.empty()) {
    std::vector<std::uint64_t> sizes(std::min(scale.capacity, demand.popularity.size()));
    std::iota(sizes.begin(), sizes.end(), 1);
    demand.sizes.resize(sizes.size());
    std::ranges::transform(sizes, demand.sizes.begin(),
                           [](std::uint64_t size) { return Bytes{size}; });
    changes.emplace_back(Remedy{"sizes", fmt::format("{}", fmt::join(sizes, ","))});
  }
  return demand;
}

/// A chain needs exponential timers. In a small system they must also be short, to matter at all.
void shorten_timers(std::vector<Cache>& caches, const Demand& demand,
                    std::vector<Message>& changes) {
  if (std::ranges::none_of(caches, [](const Cache& cache) { return cache.expiry.any(); })) {
    return;
  }
  const Number mean = number_of(2 * demand.popularity.size() / exact(demand.request_rate));
  for (Cache& cache : caches) {
    cache.expiry = {.ttl = mean, .law = Expiry::Law::exponential};
  }
  changes.insert(changes.end(), {Remedy{"ttl", mean.text()}, Remedy{"idle", "inf"},
                                 Remedy{"ttl-law", "exponential"}});
}

/// Fixed timers have an exact answer in a cache that never evicts, if it has just one of them.
void add_fixed_timers_alone(const CacheSystem& system, const SolveOptions& options,
                            std::vector<Smaller<CacheSystem>>& found) {
  const std::vector<Cache>& caches = system.caches();
  for (const auto& [timer, other] : {std::pair{&Expiry::ttl, "idle"}, {&Expiry::idle, "ttl"}}) {
    const auto timed = std::ranges::find_if(caches, [&, member = timer](const Cache& cache) {
      return cache.expiry.*member && cache.expiry.law == Expiry::Law::fixed;
    });
    if (timed == caches.end()) {
      continue;
    }
    Cache cache{Policy::lru, unlimited_capacity, timed->delivery};
    cache.expiry.*timer = timed->expiry.*timer;
    const Message change =
        format_message("only cache {}, with {} {} {}", timed - caches.begin() + 1,
                       Remedy{"policy", "lru"}, Remedy{"capacity", "inf"}, Remedy{other, "inf"});
    add_if_solved({change.text(), system.with_caches({cache}, {})}, options, found);
  }
}

Smaller<CacheSystem> scaled(const CacheSystem& system, Scale scale) {
  std::vector<Message> changes;
  std::vector<Cache> caches = system.caches();
  if (caches.size() > scale.parts) {
    CacheList kept = distinct_first(caches);
    kept.resize(scale.parts);
    std::ranges::sort(kept);
    caches = subsystem(system, kept).caches();
    std::ranges::for_each(kept, [](std::size_t& k) { ++k; });
    changes.emplace_back(fmt::format("only caches {}", fmt::join(kept, ",")));
  }
  const Demand demand = smaller_demand(system, scale, changes);
  shorten_timers(caches, demand, changes);
  std::vector<std::uint64_t> capacities(caches.size());
  std::ranges::transform(caches, capacities.begin(), &Cache::capacity);
  scale_down(capacities, scale.capacity + (demand.sizes.empty() ? 0 : 1), changes);
  for (std::size_t k = 0; k < caches.size(); ++k) {
    caches[k].capacity = capacities[k];
  }
  if (system.start().kind != Start::Kind::empty) {
    changes.emplace_back(Remedy{"start", "empty"});
  }
  return {joined_messages(changes, " ").text(), system.with_caches(caches, {}).with_demand(demand)};
}

Smaller<VodSystem> scaled(const VodSystem& system, Scale scale) {
  std::vector<Message> changes{Remedy{"arrivals", "bernoulli"}, Remedy{"gap", "2"}};
  Audience audience = *system.audience();
  audience.arrivals = Audience::Arrivals::bernoulli;
  audience.gap = 2;
  audience.popularity = fewer_contents(audience.popularity, scale.contents, "videos", changes);
  Proxy proxy = system.proxy();
  proxy.blocks = std::min<std::size_t>(proxy.blocks, scale.parts);
  proxy.capacity = std::min<std::uint64_t>(proxy.capacity, scale.capacity);
  // A link for all but one of the viewers is full at times.
  proxy.bandwidth = std::min<std::uint64_t>(proxy.bandwidth, scale.parts - 1);
  changes.insert(changes.end(), {Remedy{"blocks", std::to_string(proxy.blocks)},
                                 Remedy{"capacity", std::to_string(proxy.capacity)},
                                 Remedy{"bandwidth", std::to_string(proxy.bandwidth)}});
  return {joined_messages(changes, " ").text(), VodSystem(proxy, audience, system.rounds())};
}

/// The routers nearest to the origin, or to router 0 if there is none, in breadth-first order.
std::vector<std::size_t> nearest_routers(const Network& network, std::size_t count) {
  std::vector<std::size_t> found{network.origin.value_or(0)};
  for (std::size_t at = 0; found.size() < count; ++at) {
    for (const auto& [a, b] : network.topology.links()) {
      const std::size_t other = a == found[at] ? b : a;
      if ((a == found[at] || b == found[at]) && std::ranges::count(found, other) == 0 &&
          found.size() < count) {
        found.push_back(other);
      }
    }
  }
  return found;
}

/// Keeps the lowest tiers that fit in `count` routers, each with one cache like its first, and two
/// next to the clients if there is room.
Message keep_few_tiers(Network& network, std::size_t count) {
  const Network whole = network;
  const std::vector<std::size_t>& tier_of = whole.topology.tiers();
  std::vector<std::size_t> counts(std::min(whole.topology.tier_count(), count), 1);
  if (counts.size() < count && whole.topology.clients().size() > 1) {
    counts.front() = 2;
  }
  network.topology = Topology::levels(counts);
  network.capacities.clear();
  network.policies.clear();
  for (const std::size_t tier : network.topology.tiers()) {
    const std::size_t first = std::ranges::find(tier_of, tier) - tier_of.begin();
    network.capacities.push_back(whole.capacities[first]);
    network.policies.push_back(whole.policy_of(first));
  }
  return Remedy{"topology", fmt::format("levels:{}", fmt::join(counts, ","))};
}

/// Cuts the topology down to `count` routers, and returns a description of the change.
Message keep_few_routers(Network& network, std::size_t count) {
  const Topology whole = network.topology;
  if (!whole.tiers().empty()) {
    return keep_few_tiers(network, count);
  }
  const std::vector<Policy> policies = std::exchange(network.policies, {});
  if (!whole.next_to_origin().empty()) {
    const bool is_path = whole.clients().size() == 1;
    const std::size_t height = count >= 6 ? 3 : 2;
    network.topology = is_path ? Topology::path(count) : Topology::tree(2, height);
    network.capacities.assign(network.topology.routers().size(),
                              std::ranges::max(network.capacities));
    const Remedy shape{"topology",
                       is_path ? fmt::format("path:{}", count) : fmt::format("tree:2,{}", height)};
    return policies.empty() ? Message(shape)
                            : shape + " " + Remedy{"policy", std::string(name_of(network.policy))};
  }
  const std::vector<std::size_t> kept = nearest_routers(network, count);
  std::vector<Topology::Router> routers;
  std::vector<std::string> names;
  const std::vector<std::uint64_t> capacities = std::exchange(network.capacities, {});
  for (const std::size_t router : kept) {
    names.push_back(routers.emplace_back(whole.routers()[router]).name);
    network.capacities.push_back(capacities[router]);
    if (!policies.empty()) {
      network.policies.push_back(policies[router]);
    }
  }
  const auto place = [&](std::size_t r) -> std::size_t {
    return std::ranges::find(kept, r) - kept.begin();
  };
  std::vector<Topology::Link> links;
  for (const auto& [a, b] : whole.links()) {
    if (std::max(place(a), place(b)) < count) {
      links.emplace_back(place(a), place(b));
    }
  }
  network.topology = Topology(routers, links);
  network.origin = network.origin ? std::optional<std::size_t>(0) : std::nullopt;
  return "only the routers " + joined(names, ", ") + ";";
}

Smaller<NetworkSystem> scaled(const NetworkSystem& system, Scale scale) {
  std::vector<Message> changes;
  Network network = system.network();
  if (network.capacities.size() > scale.parts) {
    changes.push_back(keep_few_routers(network, scale.parts));
  }
  network.popularity = fewer_contents(network.popularity, scale.contents, "contents", changes);
  scale_down(network.capacities, scale.capacity, changes);
  return {joined_messages(changes, " ").text(), NetworkSystem(network)};
}

template <class System>
void add_first_solved(const System& system, std::initializer_list<Scale> scales,
                      const SolveOptions& options, std::vector<Smaller<System>>& found) {
  for (const Scale scale : scales) {
    Smaller<System> smaller = scaled(system, scale);
    if (std::ranges::count(found, smaller.change, &Smaller<System>::change) > 0 ||
        add_if_solved(std::move(smaller), options, found)) {
      return;
    }
  }
}

}  // namespace

// First the whole system scaled down, and then a few of its caches, each alone and at full size.
std::vector<Smaller<CacheSystem>> smaller_systems(const CacheSystem& system,
                                                  const SolveOptions& options) {
  std::vector<Smaller<CacheSystem>> found;
  add_first_solved(system,
                   {{4, 12, 4},
                    {4, 8, 3},
                    {4, 6, 3},
                    {4, 6, 2},
                    {4, 4, 2},
                    {3, 4, 2},
                    {2, 4, 2},
                    {2, 3, 2},
                    {2, 3, 1},
                    {2, 2, 1},
                    {1, 2, 1}},
                   options, found);
  const std::vector<Cache>& caches = system.caches();
  const bool is_plain_layout = !system.delays() && !has_layout_features(system.features());
  if (is_plain_layout) {
    add_fixed_timers_alone(system, options, found);
  }
  if (found.empty() || caches.size() == 1 || !is_plain_layout) {
    return found;
  }
  for (std::size_t k = 0; k < caches.size() && found.size() <= most_lone_caches; ++k) {
    if (is_churning(system, k) && traits_of(caches[k].policy).has_formula() &&
        is_first_of_its_kind(caches, k)) {
      add_if_solved({fmt::format("only cache {}", k + 1), subsystem(system, {k})}, options, found);
    }
  }
  return found;
}

std::vector<Smaller<VodSystem>> smaller_systems(const VodSystem& system,
                                                const SolveOptions& options) {
  std::vector<Smaller<VodSystem>> found;
  if (system.audience() != nullptr) {
    add_first_solved(system, {{3, 3, 4}, {3, 2, 3}, {2, 2, 2}}, options, found);
  }
  return found;
}

// One system with many routers tests the strategy, and one with larger caches tests the policy.
std::vector<Smaller<NetworkSystem>> smaller_systems(const NetworkSystem& system,
                                                    const SolveOptions& options) {
  std::vector<Smaller<NetworkSystem>> found;
  add_first_solved(system, {{6, 3, 1}, {4, 3, 1}, {3, 3, 1}, {2, 3, 1}}, options, found);
  add_first_solved(system, {{3, 4, 2}, {2, 4, 2}, {2, 3, 2}, {1, 3, 2}}, options, found);
  return found;
}

}  // namespace cachechain
