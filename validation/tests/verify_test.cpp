#include "cachechain/cachechain.hpp"
#include "checks.hpp"
#include "montecarlo/cache_setup.hpp"
#include "montecarlo/sampler.hpp"
#include "properties.hpp"
#include "src/trials.hpp"

namespace cachechain {
namespace {

/// The verdict on a simulator that runs `actual` while it claims to run `claimed`.
Verification judged(const CacheSystem& claimed, const CacheSystem& actual,
                    const VerifyOptions& options = {}) {
  return verify_trials(
      {{.reference = reference_for(claimed, {}), .experiments = {sampler_experiment(actual)}}},
      options);
}

bool has_failed(const Verification& verification, const std::string& metric) {
  return std::ranges::any_of(verification.checks, [&](const Check& check) {
    return check.metric == metric && !check.pass;
  });
}

}  // namespace

TEST_CASE("the library reads as its manual shows") {
  const auto system =
      CacheSystem{Popularity::uniform(3),
                  {2, Cache{.policy = Policy::lru, .capacity = 2, .delivery = Probability{9, 10}}}};
  CHECK(solve(system).metrics["user_miss"].fraction == "164003/545600");
  const auto report = verify(system, {.seed = 7});
  CHECK(report.verdict == Verdict::pass);
  CHECK(report.direct);
  CHECK(report.detectable < 0.01);
}

TEST_CASE("right simulators never fail on random systems", "[long]") {
  for_all(40, [] {
    const Verification result = verify(any_system(4, 2), {.requests = 1000,
                                                          .warmup = 2000,
                                                          .replications = 48,
                                                          .false_alarm = 1e-5,
                                                          .resolution = 1});
    RC_ASSERT(std::ranges::all_of(result.checks, tested_and_passed));
    RC_ASSERT(result.checks.size() >= 8U);
  });
}

TEST_CASE("a system that is too large is checked engine against engine, and on smaller ones") {
  const VerifyOptions brief{.requests = 3000, .warmup = 2000, .resolution = 0.1};
  const CacheSystem large = zipf_system(60, 0.8, {{Policy::fifo, 10, 0.9}, {Policy::lru, 5, 0.8}});
  const Verification result = verify(large, brief);
  CHECK(result.verdict == Verdict::pass);
  CHECK_FALSE(result.direct);
  CHECK(result.checks.front().against == "montecarlo");
  CHECK(result.parts.back().variant == "only cache 2");
  CHECK(result.parts.at(1).exact->states > 100U);

  std::vector<Cache> lossier = large.caches();
  lossier[0].delivery = 0.8;
  const Verification planted =
      verify_trials({{.experiments = {sampler_experiment(large),
                                      sampler_experiment({large.popularity(), lossier})}}},
                    brief);
  CHECK(planted.verdict == Verdict::fail);
  CHECK_THAT(planted.reason, mentions("where the step simulator gives"));
}

TEST_CASE("a large network is checked likewise, but what has no chain at any size is refused") {
  const VerifyOptions brief{.requests = 500, .warmup = 500, .replications = 32, .resolution = 1};
  Network network{.topology = Topology::ipe(), .origin = 0};
  const Verification result = verify(NetworkSystem(network), brief);
  CHECK(result.verdict == Verdict::pass);
  CHECK_FALSE(result.direct);
  network.strategy = Strategy::parse("rankcache");
  CHECK_THROWS_AS(verify(NetworkSystem(network), brief), Refused);
}

TEST_CASE("a simulator with a planted fault fails") {
  CHECK(judged(classroom(Policy::lru, 0.9), classroom(Policy::random, 0.9)).verdict ==
        Verdict::fail);
  CHECK(judged(classroom(Policy::lru, 0.9), classroom(Policy::lru, 0.89)).verdict == Verdict::fail);
  // Each run is right for its class here, and only the counts per class give the fault away.
  const Verification wrong_start =
      judged(classroom(Policy::fifo, 0.9), classroom(Policy::fifo, 0.9, "random"));
  CHECK(has_failed(wrong_start, "share of runs"));
  CHECK_FALSE(has_failed(wrong_start, "user_miss"));
}

TEST_CASE("metrics without variance and rare ones have their own rule") {
  const auto with_rare = [](double weight) {
    return CacheSystem(Popularity::weighted({1, weight}), {{Policy::fixed, 1}});
  };
  CHECK(judged(with_rare(0), with_rare(0)).verdict == Verdict::pass);
  CHECK(judged(with_rare(1e-8), with_rare(1e-8)).verdict == Verdict::pass);
  CHECK(judged(with_rare(0), with_rare(1e-5)).verdict == Verdict::fail);
  CHECK(judged(with_rare(1e-8), with_rare(1e-4)).verdict == Verdict::fail);
  CHECK(judged(with_rare(1e-3), with_rare(0)).verdict == Verdict::fail);
}

TEST_CASE("a wait too rare to be seen is no failure") {
  Delays delays;
  delays.channel.rate = HUGE_VAL;
  CHECK(verify(classroom(Policy::lru, 0.9999, "empty", delays), {.requests = 2000}).verdict ==
        Verdict::inconclusive);
}

TEST_CASE("too little effort is inconclusive") {
  CHECK(verify(classroom(Policy::lru, 0.9), {.requests = 2000, .replications = 4}).verdict ==
        Verdict::inconclusive);
  CHECK(verify(classroom(Policy::lru, 0.9), {.replications = 1}).verdict == Verdict::inconclusive);
  const Verification cold =
      verify(zipf_system(1000, 0.8, {{Policy::lru, 500}}), {.requests = 1000, .warmup = 0});
  CHECK(cold.verdict == Verdict::inconclusive);
  CHECK_THAT(cold.reason, mentions("--warmup"));
}

TEST_CASE("over 1,000 seeds intervals cover and verdicts hold their rate", "[long]") {
  const bool splits = GENERATE(false, true);
  const CacheSystem system = classroom(splits ? Policy::fifo : Policy::lru, 0.9);
  const Trial trial{.reference = reference_for(system, {}),
                    .experiments = {sampler_experiment(system)}};
  const double exact = trial.reference->solution.metrics["user_miss"].value;
  int covered = 0;
  int alarms = 0;
  for (std::uint64_t seed = 1; seed <= 1000; ++seed) {
    const Verification result = verify_trials({trial}, {.seed = seed,
                                                        .requests = 600,
                                                        .warmup = 400,
                                                        .replications = splits ? 256 : 16,
                                                        .false_alarm = 0.02,
                                                        .solve = {.threads = 1}});
    const Interval& miss = result.parts[0].estimates[0].metrics["user_miss"];
    covered += miss.low <= exact && exact <= miss.high ? 1 : 0;
    alarms += std::ranges::all_of(result.checks, tested_and_passed) ? 0 : 1;
  }
  // Three binomial standard deviations around 950, and above 20. A test that never fails is none.
  CHECK_THAT(covered, WithinAbs(950, 21));
  CHECK(alarms <= 33);
  CHECK(alarms > 0);
}

TEST_CASE("delays are checked directly where they can be solved") {
  const Rate inf = Rate::infinite();
  const auto delays =
      GENERATE_COPY(Delays{}, Delays{.timeout = {0}}, Delays{0.1, {1e5}, {inf}, {0.1}, {10}},
                    Delays{1, {inf}, {inf}, {inf}, {inf}}, Delays{1, {1e5}, {0.1}, {1}, {1e5}, 1},
                    Delays{2, {inf}, {1}, {1}, {inf}, 2});
  const CacheSystem system(Popularity::zipf(2, 1), {{Policy::lru, 1, 0.8}, {Policy::fixed, 1, 0.5}},
                           {}, delays);
  const Verification result =
      verify(system, {.requests = 4000, .false_alarm = 1e-4, .resolution = 0.2});
  CHECK(result.direct);
  CHECK(result.verdict == Verdict::pass);
}

TEST_CASE("with delays the event simulator gives each policy's exact value, and no other's") {
  const auto system_with = [](Policy policy) {
    return CacheSystem(Popularity::zipf(3, 2), {{policy, 2}}, {},
                       Delays{.channel = {5}, .origin = {5}, .in_flight = 1});
  };
  // One cache's long run hardly tells FIFO from Random. The event log's test does that.
  for (const auto& [policy, other] : {std::pair{Policy::lru, Policy::fifo},
                                      {Policy::fifo, Policy::lru},
                                      {Policy::random, Policy::lru}}) {
    const Interval hit = simulate(system_with(policy), {.requests = 8000, .replications = 48})
                             .metrics["cache_hit_1"];
    CHECK_THAT(solve(system_with(policy)).metrics["cache_hit_1"].value, near_estimate(hit));
    CHECK_THAT(solve(system_with(other)).metrics["cache_hit_1"].value, !near_estimate(hit));
  }
}

TEST_CASE("where no exact answer exists, variants are checked and that is said") {
  const CacheSystem system(Popularity::zipf(3, 1), {{Policy::lru, 2, 0.9}}, {},
                           Delays{.origin = {1, {DelayLaw::Kind::uniform}}});
  const Verification result = verify(system, {.requests = 8000, .resolution = 0.05});
  CHECK_FALSE(result.direct);
  CHECK(result.verdict == Verdict::pass);
  CHECK(result.parts.size() == 4);
  CHECK(std::ranges::none_of(result.checks, &std::string::empty, &Check::variant));
}

}  // namespace cachechain
