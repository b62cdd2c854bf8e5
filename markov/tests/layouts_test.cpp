// Routing and slow origins on the exact side, and the approximations that follow one content.

#include "base/text.hpp"
#include "cachechain/markov/solve.hpp"
#include "src/methods/methods.hpp"
#include "workload_systems.hpp"

namespace cachechain {
namespace {

const SolveOptions by_approximation_only{.method = Method::approximate};

/// Whether both have the same metrics, with the same values.
bool have_same_metrics(const Named<Value>& one, const Named<Value>& other) {
  return names_in(one) == names_in(other) && std::ranges::all_of(one, [&](const Value& metric) {
           return std::abs(metric.value - other[metric.name].value) < 1e-9;
         });
}

CacheSystem behind_origin(const CacheSystem& system, const Number& fetch_time,
                          const char* law = "fixed") {
  return system.with_slow_origin(SlowOrigin{fetch_time, 0, DelayLaw::parse(law)});
}

NetworkSystem zipf_tiers(const std::vector<std::size_t>& counts, const char* strategy = "lce") {
  return NetworkSystem({.topology = Topology::levels(counts),
                        .popularity = Popularity::zipf(2000, 0.8),
                        .capacities = {100},
                        .strategy = Strategy::parse(strategy)});
}

}  // namespace

// A cache of one place holds the last content that it was sent.
TEST_CASE("shards and replicas of one place have their closed forms") {
  const CacheSystem system(Popularity::weighted({4, 3, 2, 1}), {2, Cache{Policy::lru, 1}});
  // The shards have the weights 4 and 2, and 3 and 1: (16 + 4) / 60 + (9 + 1) / 40.
  const Solution shards = solve(system.with_routing(Routing::hash));
  CHECK(shards.metrics["user_hit"].fraction == "7/12");
  CHECK(shards.metrics["cache_hit_1"].fraction == "5/9");
  CHECK(shards.metrics["cache_hit_2"].fraction == "5/8");
  // Each replica sees the whole law: (16 + 9 + 4 + 1) / 100.
  CHECK(solve(system.with_routing(Routing::random)).metrics["user_hit"].fraction == "3/10");
}

TEST_CASE("routed caches that are solved one by one agree with their whole chain", "[long]") {
  for (const Routing routing : {Routing::hash, Routing::random}) {
    CAPTURE(name_of(routing));
    for_all(60, [&] {
      CacheSystem system = any_system(4, 2).with_routing(routing);
      if (any_of(0, 2) == 0) {
        system = with_any_workload(system, any_mix());
      }
      const SolveOptions options;
      const Solution whole = by_layout_chain({system, options}).value().solution;
      RC_ASSERT(have_same_metrics(whole.metrics, solve(system).metrics));
    });
  }
}

TEST_CASE("a shard that gets no request has no hit ratio") {
  const CacheSystem system(Popularity::uniform(2), {3, Cache{Policy::lru, 1}});
  const Solution solution = solve(system.with_routing(Routing::hash));
  CHECK(solution.metrics["user_hit"].value == 1);
  CHECK(solution.metrics.find("cache_hit_2") != nullptr);
  CHECK(solution.metrics.find("cache_hit_3") == nullptr);
}

// Without room every request misses. Each content then waits 1 / r for a request and D for its
// fetch, in turn, so r D / (1 + r D) of the requests join a fetch.
TEST_CASE("a cache without room has the delayed hits of an alternating renewal process") {
  const CacheSystem system(Popularity::uniform(2), {{Policy::lru, 0}});
  // One that joins waits for half of a fixed fetch, and for a whole exponential one.
  for (const auto& [law, response_time] : {std::pair{"fixed", "15/4"}, {"exponential", "6"}}) {
    const Solution solution = solve(behind_origin(system, 6, law));
    CHECK(solution.metrics["delayed_hit"].fraction == "3/4");
    CHECK(solution.metrics["origin_load"].fraction == "1/4");
    CHECK(solution.metrics["response_time"].fraction == response_time);
  }
}

TEST_CASE("the product form behind a slow origin agrees with the chain of exponential fetches") {
  for_all(40, [] {
    const Cache cache{any_of(0, 1) == 0 ? Policy::fifo : Policy::random, any_of(0, 3),
                      Probability(any_of(1, 5), 5)};
    const CacheSystem system =
        behind_origin({any_popularity(any_of(2, 4)), {cache}}, any_of(1, 5), "exponential");
    RC_ASSERT(have_same_metrics(solve(system, {.method = Method::formula}).metrics,
                                solve(system, {.method = Method::chain}).metrics));
  });
}

TEST_CASE("a fetch that takes no time leaves the misses as they are without one") {
  for_all(20, [] {
    const CacheSystem system = any_system(4, 2);
    const Solution instant = solve(behind_origin(system, 0));
    RC_ASSERT(instant.metrics["user_miss"].fraction == solve(system).metrics["user_miss"].fraction);
    RC_ASSERT(instant.metrics["delayed_hit"].value == 0);
  });
}

// Dehghan and others: (e^(q T) − 1) / (q D + e^(q T)).
TEST_CASE("the approximation of LRU behind a slow origin is the published formula") {
  constexpr double fetch_time = 150;
  const CacheSystem system =
      behind_origin(zipf_system(1000, 0.8, {{Policy::lru, 100}}), fetch_time);
  const Solution solution = solve(system, by_approximation_only);
  double held = 0;
  double hit = 0;
  for (const double q : system.popularity().probabilities()) {
    const double grown = std::exp(q * solution.characteristic_times.at(0).time);
    const double is_held = (grown - 1) / (q * fetch_time + grown);
    held += is_held;
    hit += q * is_held;
  }
  CHECK_THAT(held, WithinAbs(100, 1e-4));
  CHECK_THAT(solution.metrics["user_hit"].value, WithinAbs(hit, 1e-6));
}

TEST_CASE("LRU behind a fixed fetch time is refused, with the methods that do answer") {
  const CacheSystem system = behind_origin(zipf_system(4, 1, {{Policy::lru, 2}}), 1);
  CHECK_THROWS_WITH(solve(system), mentions("no exact method") && mentions("approximate"));
  CHECK_THROWS_WITH(solve(with_sizes(system, {{1}, {2}}), by_approximation_only),
                    mentions("sizes"));
}

TEST_CASE("under lce the first tier is a set of lone caches", "[long]") {
  const Solution network = solve(zipf_tiers({4, 1}), by_approximation_only);
  const double alone =
      solve(zipf_system(2000, 0.8, {{Policy::lru, 100}})).metrics["user_hit"].value;
  CHECK_THAT(network.metrics["tier_hit_1"].value, WithinAbs(alone, 0.002));
  // A request passes one link, and one more for each tier that misses.
  const double past_first = 1 - network.metrics["tier_hit_1"].value;
  const double past_second = past_first * (1 - network.metrics["tier_hit_2"].value);
  CHECK_THAT(network.metrics["server_hit"].value, WithinAbs(past_second, 1e-12));
  CHECK_THAT(network.metrics["hops"].value, WithinAbs(1 + past_first + past_second, 1e-12));
}

TEST_CASE("a network's approximation does not depend on the threads", "[long]") {
  const NetworkSystem system = zipf_tiers({2, 1}, "fix:0.5");
  CHECK(solve(system, {.method = Method::approximate, .threads = 1}).metrics["hit"].value ==
        solve(system, {.method = Method::approximate, .threads = 3}).metrics["hit"].value);
}

TEST_CASE("a network's approximation refuses a strategy or a policy by its name") {
  for (const char* strategy : {"rankcache", "probcache-power", "fix:0"}) {
    CHECK_THROWS_WITH(solve(zipf_tiers({2, 1}, strategy), by_approximation_only),
                      mentions(std::string(strategy) + " has no approximation"));
  }
  Network network = zipf_tiers({2, 1}).network();
  network.policies = {Policy::lru, Policy::lru, policy_named("climb")};
  CHECK_THROWS_WITH(solve(NetworkSystem(network), by_approximation_only),
                    mentions("climb has no approximation"));
  network.policies.back() = policy_named("arc");
  CHECK_THROWS_WITH(solve(NetworkSystem(network), by_approximation_only),
                    mentions("arc has no approximation in a network"));
}

TEST_CASE("no error is stated for a layout outside the measured range", "[long]") {
  const CacheSystem lone = zipf_system(2000, 0.8, {{Policy::lru, 100}});
  CHECK(solve(behind_origin(lone, 100), by_approximation_only).measured_error.has_value());
  CHECK(!solve(behind_origin(lone, 1000), by_approximation_only).measured_error);
  CHECK(!solve(behind_origin(lone, 100, "lognormal:2"), by_approximation_only).measured_error);
  Network network = zipf_tiers({2, 1}).network();
  network.capacities = {5};
  CHECK(!solve(NetworkSystem(network), by_approximation_only).measured_error);
}

TEST_CASE("the classroom's approximation agrees with the integral for instant fetches", "[long]") {
  const CacheSystem system =
      zipf_system(400, 0, {2, Cache{Policy::lru, 100, 0.9}}).with_delays(Delays());
  const double exact = solve(system).metrics["response_time"].value;
  const CacheSystem slow = system.with_delays(Delays{.origin = {1e6}});
  CHECK_THAT(solve(slow, by_approximation_only).metrics["response_time"].value,
             WithinAbs(exact, 0.01 * exact));
}

}  // namespace cachechain
