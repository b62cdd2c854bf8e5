#include "cachechain/markov/solve.hpp"
#include "cachechain/validation/simulate.hpp"
#include "cachechain/validation/verify.hpp"
#include "markov/reference.hpp"
#include "src/trials.hpp"
#include "testing.hpp"
#include "traffic_systems.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

/// The simulation must be within the approximation's stated error, and four standard errors.
void check_near_simulation(const CacheSystem& system) {
  const Solution solution = solve(system);
  const Interval simulated =
      simulate(system, {.requests = 40'000, .replications = 24}).metrics["user_miss"];
  REQUIRE(solution.measured_errors.contains("user_miss"));
  CHECK_THAT(simulated.value,
             WithinAbs(solution.metrics["user_miss"].value,
                       solution.measured_errors.at("user_miss") + 4 * simulated.standard_error));
}

}  // namespace

TEST_CASE("both simulators agree with the exact LRU under fitted traffic, and not with another") {
  const CacheSystem system = traffic_system(sized_bursty_model(), {{Policy::lru, 30}});
  const VerifyOptions options{.requests = 10'000, .replications = 32, .resolution = 0.02};
  const Verification verification = verify(system, options);
  CHECK(verification.direct);
  CHECK(verification.verdict == Verdict::pass);
  const Trial mismatched{"",
                         reference_for(system.with_caches({{Policy::lru, 45}}), {}),
                         {experiment_for(system, Engine::montecarlo)}};
  CHECK(verify_trials({mismatched}, options).verdict == Verdict::fail);
}

TEST_CASE("a run of fitted traffic is stationary from its first requests") {
  // Three requests after a warm-up of 12 would show a start that favours new or quiet contents.
  const CacheSystem system = traffic_system(uniform_gap_model(7, 12), {{Policy::lru, 3}});
  const Interval simulated =
      simulate(system, {.requests = 3, .warmup = 12, .replications = 4000}).metrics["user_miss"];
  CHECK_THAT(simulated.value,
             WithinAbs(solve(system).metrics["user_miss"].value, 4 * simulated.standard_error));
}

TEST_CASE("each table is near the simulation of fitted traffic, alone and in a lossy pair",
          "[long]") {
  const std::string policy = GENERATE("fifo", "random", "clock", "slru:2", "2q", "s3fifo", "arc",
                                      "sieve", "qlru:0.5", "sampled-lru");
  CAPTURE(policy);
  check_near_simulation(traffic_system(bursty_model(), {{policy_named(policy), 150}}));
  const Cache lossy{policy_named(policy), 150, 0.8};
  check_near_simulation(traffic_system(bursty_model(), {lossy, lossy}));
}

TEST_CASE("bytes, timers and shared caches are near the simulation of fitted traffic", "[long]") {
  const Traffic::Setup in_bytes{.services = {service_of(sized_bursty_model())},
                                .counts_bytes = true};
  check_near_simulation(traffic_system(in_bytes, {{Policy::lru, 4000}}));
  check_near_simulation(traffic_system(in_bytes, {{Policy::lru, 4000, 1, {.ttl = 300}}}));
  check_near_simulation(traffic_system(in_bytes, {{Policy::fifo, 4000, 1, {.idle = 50}}}));
  check_near_simulation(traffic_system(
      {.services = {service_of(bursty_model(), 3), service_of(uniform_gap_model(3, 200))},
       .scale = 2},
      {{policy_named("s3fifo"), 300}}));
}

TEST_CASE("a network and a policy without a table are verified under fitted traffic", "[long]") {
  const Demand demand =
      demand_of({.services = {service_of(sized_bursty_model())}, .counts_bytes = true});
  const VerifyOptions options{.requests = 10'000, .replications = 32, .resolution = 0.02};
  const Verification network = verify(NetworkSystem({.topology = Topology::tree(2, 3),
                                                     .capacities = {500},
                                                     .expiry = {.ttl = 100},
                                                     .traffic = demand.traffic}),
                                      options);
  CHECK(network.verdict == Verdict::pass);
  CHECK_FALSE(network.direct);
  CHECK(verify(traffic_system(bursty_model(), {{policy_named("tinylfu"), 50}}), options).verdict ==
        Verdict::pass);
}

}  // namespace cachechain
