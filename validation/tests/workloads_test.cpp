// The simulators with sizes, expiry and invalidations, against the exact methods.

#include "cachechain/cachechain.hpp"
#include "checks.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"
#include "workload_systems.hpp"

namespace cachechain {
namespace {

VerifyOptions brief_effort() {
  return {
      .requests = 1000, .warmup = 1000, .replications = 48, .false_alarm = 1e-5, .resolution = 1};
}

bool passes_briefly(const CacheSystem& system) {
  const Verification result = verify(system, brief_effort());
  return result.direct && result.checks.size() >= 8 &&
         std::ranges::all_of(result.checks, tested_and_passed);
}

/// The verdict on a simulator of `simulated` that is said to simulate `claimed`.
Verdict verdict_on(const CacheSystem& claimed, const CacheSystem& simulated, Engine engine) {
  const Trial trial{.reference = reference_for(claimed, {}),
                    .experiments = {experiment_for(simulated, engine)}};
  return verify_trials({trial}, {.requests = 8000, .warmup = 1000, .resolution = 0.05}).verdict;
}

/// Each feature, on a system that has an exact answer with it.
std::vector<CacheSystem> systems_with_one_feature(const CacheSystem& plain) {
  return {with_sizes(plain, {{1}, {2}}), with_invalidations(plain, 0.1),
          with_expiry(plain, {.idle = 6}),
          with_expiry(plain, {.ttl = 12, .law = Expiry::Law::exponential})};
}

}  // namespace

TEST_CASE("verify passes on random systems with any mix of features, for every policy", "[long]") {
  for (const Policy kind : typical_policies_with_chains()) {
    CAPTURE(name_of(kind));
    for_all(6, [&] {
      const CacheSystem system = with_any_workload(any_system_with(kind, 3, 2, 3), any_mix());
      RC_ASSERT(passes_briefly(system));
    });
  }
}

TEST_CASE("verify passes on random systems with fixed timers", "[long]") {
  for_all(20, [] {
    const CacheSystem drawn = any_system(4, 2, 3, [] { return Policy::lru; }).with_start({});
    RC_ASSERT(passes_briefly(with_expiry(drawn, {.idle = any_of(1, 9)})));
  });
  for_all(20, [] {
    const Cache cache{Policy::fifo, unlimited_capacity, Probability(any_of(1, 5), 5)};
    const CacheSystem system = with_any_workload({any_popularity(4), {cache}}, any_mix());
    const Number time = any_of(1, 9);
    RC_ASSERT(passes_briefly(
        with_expiry(system, any_of(0, 1) == 0 ? Expiry{.ttl = time} : Expiry{.idle = time})));
  });
}

TEST_CASE("a simulator that ignores a feature fails", "[long]") {
  const CacheSystem plain = zipf_system(4, 1, {{Policy::lru, 3, 0.9}});
  const CacheSystem roomy = plain.with_caches({{Policy::lru, unlimited_capacity, 0.9}});
  for (const Engine engine : {Engine::montecarlo, Engine::eventsim}) {
    for (const CacheSystem& system : systems_with_one_feature(plain)) {
      // Sizes of 1 keep the metric byte_miss.
      const CacheSystem ignoring = system.demand().sizes.empty() ? plain : with_sizes(plain, {{1}});
      CHECK(verdict_on(system, system, engine) == Verdict::pass);
      CHECK(verdict_on(system, ignoring, engine) == Verdict::fail);
    }
    const CacheSystem timed = with_expiry(roomy, {.ttl = 6});
    CHECK(verdict_on(timed, timed, engine) == Verdict::pass);
    CHECK(verdict_on(timed, roomy, engine) == Verdict::fail);
    // This simulator renews the time to live at each hit.
    CHECK(verdict_on(timed, with_expiry(roomy, {.idle = 6}), engine) == Verdict::fail);
  }
}

TEST_CASE("with negligible delays, a simulation finds the answer without delays", "[long]") {
  const Delays quick{.channel = {1e6}, .origin = {1e6}, .fallback = {1e6}};
  for (const CacheSystem& system :
       systems_with_one_feature(zipf_system(4, 1, {{Policy::lru, 3}}))) {
    const Estimate estimate =
        simulate(system.with_delays(quick), {.requests = 8000, .replications = 48});
    CHECK_THAT(solve(system).metrics["cache_hit_1"].value,
               near_estimate(estimate.metrics["cache_hit_1"]));
  }
}

TEST_CASE("the approximation is within its stated error with each feature", "[long]") {
  for (const char* name : {"lru", "fifo", "random", "clock", "sieve", "s3fifo"}) {
    const CacheSystem plain = zipf_system(1500, 0.8, {{policy_named(name), 200}});
    for (const CacheSystem& system :
         {with_sizes(plain, {{1}, {2}}), with_expiry(plain, {.ttl = 600}),
          with_invalidations(with_expiry(plain, {.idle = 300}), 0.05)}) {
      CAPTURE(name, system.demand().sizes.size(), system.demand().invalidations.value());
      const Solution approximate = solve(system, {.method = Method::approximate});
      const Interval simulated =
          simulate(system, {.requests = 200'000, .replications = 4}).metrics["user_miss"];
      REQUIRE(approximate.measured_error.has_value());
      CHECK_THAT(approximate.metrics["user_miss"].value,
                 WithinAbs(simulated.value, std::min(*approximate.measured_error, 0.005) +
                                                4 * simulated.standard_error));
    }
  }
}

TEST_CASE("no error is stated for the approximation where a few contents fill the cache") {
  const CacheSystem system =
      with_sizes(zipf_system(2000, 0.8, {{Policy::fifo, 3000}}), {{1000}, {1}, {1}, {1}, {1}, {1}});
  CHECK_FALSE(solve(system, {.method = Method::approximate}).measured_error.has_value());
}

}  // namespace cachechain
