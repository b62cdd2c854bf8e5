#include "cachechain/cachechain.hpp"
#include "src/trials.hpp"
#include "testing.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

CacheSystem one_large(const std::string& policy, std::size_t capacity = 100) {
  return zipf_system(10 * capacity, 0.8, {{policy_named(policy), capacity}});
}

bool is_against_approximation(const Check& check) { return check.against == against_approximation; }

}  // namespace

TEST_CASE("a large cache gets few runs, and a warm-up that follows its characteristic times") {
  const Experiment small = experiment_for(one_large("s3fifo", 1000), Engine::automatic);
  const Experiment large = experiment_for(one_large("s3fifo", 20'000), Engine::automatic);
  CHECK(large.usual.warmup >= large.needed_warmup);
  CHECK(large.usual.replications == 8);
  // The times are nearly in proportion to the size.
  CHECK_THAT(large.needed_warmup / small.needed_warmup, WithinRel(20.0, 0.25));
  const CacheSystem lossy = zipf_system(10'000, 0.8, {{policy_named("s3fifo"), 1000, 0.25}});
  CHECK_THAT(experiment_for(lossy, Engine::automatic).needed_warmup,
             WithinRel(4 * small.needed_warmup, 1e-9));
  // Lossless caches of one policy may keep the way in which they stand to each other.
  const CacheSystem twins = zipf_system(1000, 0.8, {2, {policy_named("clock"), 100}});
  CHECK(experiment_for(twins, Engine::automatic).usual.replications == 256);
}

// Many short runs show a bias of the start that a few long ones would hide.
TEST_CASE("the warm-up from the characteristic times leaves no bias", "[long]") {
  for (const std::string policy : {"clock", "slru:4", "2q", "s3fifo", "arc"}) {
    INFO(policy);
    const Estimate brief = simulate(one_large(policy), {.requests = 500, .replications = 1000});
    const Interval early = brief.metrics["user_miss"];
    const Interval settled =
        simulate(one_large(policy),
                 {.requests = 200'000, .warmup = 20 * brief.warmup, .replications = 16})
            .metrics["user_miss"];
    CHECK_THAT(early.value, WithinAbs(settled.value, 4 * std::hypot(early.standard_error,
                                                                    settled.standard_error)));
  }
}

TEST_CASE("verify sets the simulators of a large system beside the approximation", "[long]") {
  const Verification result = verify(one_large("2q"));
  CHECK(result.verdict == Verdict::pass);
  CHECK(result.approximation.has_value());
  // Two engines, with four metrics each.
  CHECK(std::ranges::count_if(result.checks, is_against_approximation) == 8);
  CHECK_THAT(result.reason, mentions("or with the approximation"));

  const Verification unsettled = verify(one_large("2q"), {.requests = 20'000, .warmup = 500});
  CHECK(std::ranges::none_of(unsettled.checks, is_against_approximation));
  CHECK_THAT(unsettled.reason, mentions("not compared with the approximation"));
}

// Both engines run LRU where CLOCK is claimed, so they agree with each other.
TEST_CASE("the approximation catches a fault that both simulators share") {
  Trial trial{.experiments = {experiment_for(one_large("lru"), Engine::montecarlo),
                              experiment_for(one_large("lru"), Engine::eventsim)}};
  const VerifyOptions options{.requests = 30'000, .replications = 16};
  CHECK(verify_trials({trial}, options).verdict != Verdict::fail);
  trial.approximation = solve(one_large("clock"), {.method = Method::approximate});
  const Verification result = verify_trials({trial}, options);
  CHECK(result.verdict == Verdict::fail);
  CHECK_THAT(result.reason, mentions("Only checks against the approximation disagree"));
}

}  // namespace cachechain
