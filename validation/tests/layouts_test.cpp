// The simulators with routing, tiers and slow origins, against the exact methods and the
// approximations.

#include "cachechain/cachechain.hpp"
#include "checks.hpp"
#include "src/trials.hpp"
#include "traffic_systems.hpp"
#include "validation/engines.hpp"
#include "workload_systems.hpp"

namespace cachechain {
namespace {

bool layout_passes(const CacheSystem& system) {
  const Verification result = verify(
      system,
      {.requests = 1000, .warmup = 1000, .replications = 48, .false_alarm = 1e-5, .resolution = 1});
  // A response time is not bounded by 1, so neither is the error that its check can detect.
  const auto is_passed = [](const Check& check) {
    return check.metric == "response_time" ? check.pass : tested_and_passed(check);
  };
  return result.direct && result.checks.size() >= 2 &&
         std::ranges::all_of(result.checks, is_passed);
}

/// The verdict on a simulator of `simulated` that is said to simulate `claimed`.
Verdict verdict_on_layout(const CacheSystem& claimed, const CacheSystem& simulated) {
  const Trial trial{.reference = reference_for(claimed, {}),
                    .experiments = {experiment_for(simulated, Engine::automatic)}};
  return verify_trials({trial}, {.requests = 8000, .warmup = 1000, .resolution = 0.05}).verdict;
}

SlowOrigin any_slow_origin(const char* law) {
  return {any_of(1, 4), any_of(0, 1), DelayLaw::parse(law)};
}

/// The first metric must be within the stated error, and that within `most`.
template <class System>
void check_against_simulation(const System& system, double most) {
  const Solution approximate = solve(system, {.method = Method::approximate});
  const Value& metric = approximate.metrics.front();
  const Interval simulated =
      simulate(system, {.requests = 100'000, .warmup = 100'000, .replications = 4})
          .metrics[metric.name];
  REQUIRE(approximate.measured_error.has_value());
  CHECK(*approximate.measured_error <= most);
  CHECK_THAT(metric.value, WithinAbs(simulated.value,
                                     *approximate.measured_error + 4 * simulated.standard_error));
}

}  // namespace

TEST_CASE("verify passes on random systems with each routing, for every policy", "[long]") {
  for (const Routing routing : {Routing::hash, Routing::random}) {
    for (const Policy kind : typical_policies_with_chains()) {
      CAPTURE(name_of(routing), name_of(kind));
      for_all(3,
              [&] { RC_ASSERT(layout_passes(any_system_with(kind, 6, 3).with_routing(routing))); });
    }
    for_all(20, [&] {
      RC_ASSERT(
          layout_passes(with_any_workload(any_system(5, 2), any_mix()).with_routing(routing)));
    });
    for_all(10, [&] {
      RC_ASSERT(layout_passes(any_system(3, 2).with_delays(Delays()).with_routing(routing)));
    });
  }
}

TEST_CASE("verify passes on random systems with a slow origin", "[long]") {
  for (const Routing routing : {Routing::all, Routing::hash, Routing::random}) {
    CAPTURE(name_of(routing));
    for_all(20, [&] {
      CacheSystem system = any_system(3, 2).with_routing(routing);
      if (any_of(0, 2) == 0) {
        system = with_any_workload(system, any_mix());
      }
      RC_ASSERT(layout_passes(system.with_slow_origin(any_slow_origin("exponential"))));
    });
  }
  // The product form holds for every law of the fetch time.
  for (const char* law : {"fixed", "uniform", "erlang:3", "lognormal:0.5"}) {
    CAPTURE(law);
    for_all(6, [&] {
      const Cache cache{any_of(0, 1) == 0 ? Policy::fifo : Policy::random, any_of(1, 3),
                        Probability(any_of(3, 5), 5)};
      const CacheSystem system(any_popularity(6), {cache});
      RC_ASSERT(layout_passes(system.with_slow_origin(any_slow_origin(law))));
    });
  }
}

TEST_CASE("a simulator of another routing or another fetch time fails", "[long]") {
  const CacheSystem pair = zipf_system(6, 1, {2, Cache{Policy::lru, 2}});
  for (const Routing claimed : {Routing::hash, Routing::random}) {
    for (const Routing simulated : {Routing::all, Routing::hash, Routing::random}) {
      CAPTURE(name_of(claimed), name_of(simulated));
      CHECK(verdict_on_layout(pair.with_routing(claimed), pair.with_routing(simulated)) ==
            (claimed == simulated ? Verdict::pass : Verdict::fail));
    }
  }
  const auto fetching = [](const SlowOrigin& origin) {
    return zipf_system(6, 1, {{Policy::fifo, 2}}).with_slow_origin(origin);
  };
  CHECK(verdict_on_layout(fetching({2}), fetching({2})) == Verdict::pass);
  CHECK(verdict_on_layout(fetching({2}), fetching({3})) == Verdict::fail);
  // Only the response time tells the law.
  CHECK(verdict_on_layout(fetching({2}), fetching({2, 0, DelayLaw()})) == Verdict::fail);
}

TEST_CASE("verify passes on tiers with a policy and a capacity for each", "[long]") {
  const NetworkSystem system({.topology = Topology::levels({2, 1}),
                              .popularity = Popularity::zipf(4, 1),
                              .capacities = {1, 1, 2},
                              .policies = {Policy::lru, Policy::lru, Policy::fifo}});
  const Verification result = verify(system, {.requests = 4000, .resolution = 0.05});
  CHECK(result.direct);
  CHECK(std::ranges::count(result.checks, "tier_hit_2", &Check::metric) == 2);
  CHECK(std::ranges::all_of(result.checks, tested_and_passed));
}

TEST_CASE("a network's approximation is within its stated error for each strategy", "[long]") {
  for (const auto& [strategy, most] :
       {std::pair{"lce", 0.01}, {"fix:0.3", 0.02}, {"lcd", 0.02}, {"betweenness", 0.02}}) {
    for (const Topology& topology : {Topology::path(3), Topology::levels({4, 1})}) {
      CAPTURE(strategy, topology.routers().size());
      check_against_simulation(NetworkSystem({.topology = topology,
                                              .popularity = Popularity::zipf(2000, 0.8),
                                              .capacities = {100},
                                              .strategy = Strategy::parse(strategy)}),
                               most);
    }
  }
  check_against_simulation(NetworkSystem({.topology = Topology::ipe(),
                                          .popularity = Popularity::zipf(5000, 0.8),
                                          .capacities = {100}}),
                           0.01);
}

TEST_CASE("the approximations with slow fetches are within their stated errors", "[long]") {
  for (const char* name : {"lru", "clock", "s3fifo"}) {
    for (const std::size_t caches : {1, 2}) {
      CAPTURE(name, caches);
      const CacheSystem system =
          zipf_system(2000, 0.8, {caches, Cache{policy_named(name), 100, 0.9}});
      check_against_simulation(system.with_slow_origin(SlowOrigin{50}), 0.02);
    }
  }
  // Scenario IV. The stated error is at most 1% of the response time.
  const CacheSystem pair = zipf_system(2000, 0.8, {2, Cache{Policy::lru, 100, 0.9}});
  const CacheSystem slow = pair.with_delays(Delays{.origin = {1}});
  check_against_simulation(
      slow, 0.01 * simulate(slow, {.requests = 5000}).metrics["response_time"].value);
}

// A few popular contents make most of the requests, so a shard's share varies much between runs.
TEST_CASE("each shard's hit ratio under fitted traffic is simulated without bias", "[long]") {
  const FittedModel model{.gap_edges = {0, 4, 16},
                          .classes = {{.contents = 3000}, {.contents = 6, .gaps = {3000, 3000}}},
                          .distinct = 3006};
  const CacheSystem system =
      traffic_system(model, {4, Cache{Policy::lru, 20}}).with_routing(Routing::hash);
  const Estimate estimate = simulate(system, {.requests = 1000, .replications = 2000});
  const Solution exact = solve(system);
  for (const Value& metric : exact.metrics) {
    CAPTURE(metric.name);
    CHECK_THAT(metric.value, near_estimate(estimate.metrics[metric.name]));
  }
}

TEST_CASE("routed caches under fitted traffic are solved as they are simulated", "[long]") {
  for (const Routing routing : {Routing::hash, Routing::random}) {
    CAPTURE(name_of(routing));
    const CacheSystem system =
        traffic_system(bursty_model(), {4, Cache{Policy::lru, 100}}).with_routing(routing);
    const Interval simulated =
        simulate(system, {.requests = 100'000, .replications = 4}).metrics["user_miss"];
    // docs/validation.md states 0.005 for one cache.
    CHECK_THAT(solve(system).metrics["user_miss"].value,
               WithinAbs(simulated.value, 0.005 + 4 * simulated.standard_error));
  }
}

}  // namespace cachechain
