#include "montecarlo/sampler.hpp"

#include "montecarlo/runner.hpp"
#include "properties.hpp"

namespace cachechain {
namespace {

std::vector<Replication> replications_of(const Experiment& experiment, const RunOrder& order,
                                         std::size_t threads = 1) {
  Runner runner(experiment, order, {.threads = threads});
  runner.run_until(11);
  return runner.replications();
}

bool same_runs(const std::vector<Replication>& a, const std::vector<Replication>& b) {
  return std::ranges::equal(a, b, {}, &Replication::values, &Replication::values) &&
         std::ranges::equal(a, b, {}, &Replication::end_state, &Replication::end_state) &&
         std::ranges::equal(a, b, {}, &Replication::cold, &Replication::cold);
}

}  // namespace

TEST_CASE("the vector sampler gives the scalar one's numbers on every instruction set") {
  for (const LaneSampler sampler : lane_samplers()) {
    for_all(25, [=] {
      const CacheSystem system = any_system(12, 3, 5);
      const RunOrder order{any_of(0, 1000), any_of(0, 70), any_of(1, 700), true};
      const Experiment in_lanes = sampler_experiment(system, sampler);
      RC_ASSERT(in_lanes.lanes == sampler_lanes);
      RC_ASSERT(same_runs(replications_of(in_lanes, order),
                          replications_of(sampler_experiment(system, nullptr), order)));
    });
  }
}

TEST_CASE("the number of threads changes nothing, and the seed does") {
  const Experiment experiment =
      sampler_experiment(zipf_system(300, 0.8, {2, {Policy::random, 40, 0.9}}));
  CHECK(same_runs(replications_of(experiment, {1, 100, 2000}, 1),
                  replications_of(experiment, {1, 100, 2000}, 2)));
  CHECK_FALSE(same_runs(replications_of(experiment, {1, 100, 2000}),
                        replications_of(experiment, {2, 100, 2000})));
}

TEST_CASE("the alias table gives each content its probability") {
  const std::vector<double> q{0.5, 0, 0.3, 0.125, 0.075};
  const AliasTable table(q);
  std::vector<double> share(q.size());
  constexpr int bits = 16;
  for (std::uint64_t step = 0; step < 1 << bits; ++step) {
    share[table(step << (64 - bits))] += 1.0 / (1 << bits);
  }
  CHECK(share[1] == 0);
  for (std::size_t i = 0; i < q.size(); ++i) {
    CHECK_THAT(share[i], WithinAbs(q[i], 10.0 / (1 << bits)));
  }
}

TEST_CASE("an interval uses Student's t") {
  const Interval interval = interval_of("", {1, 2, 3, 4}, 0.95);
  CHECK_THAT(interval.standard_error, WithinAbs(std::sqrt(5.0 / 12), 1e-15));
  // The 97.5% quantile with 3 degrees of freedom, as tables give it.
  CHECK_THAT((interval.high - 2.5) / interval.standard_error, WithinAbs(3.182446, 1e-6));
}

TEST_CASE("a precision is reached") {
  const Estimate estimate = run_experiment(sampler_experiment(classroom(Policy::lru, 0.9)),
                                           {.requests = 500, .precision = 0.002});
  CHECK(estimate.replications > 64);
  for (const Interval& metric : estimate.metrics) {
    CHECK(metric.high - metric.value <= 0.002);
  }
  CHECK_THROWS_AS(run_experiment(sampler_experiment(classroom(Policy::lru, 0.9)),
                                 {.requests = 500, .precision = 1e-9}),
                  Refused);
}

TEST_CASE("a warm-up that is too short is reported") {
  const Experiment experiment = sampler_experiment(zipf_system(1000, 0.8, {{Policy::lru, 500}}));
  CHECK_THAT(run_experiment(experiment, {.requests = 100, .warmup = 100}).notes.at(0),
             mentions("not yet full"));
  CHECK(run_experiment(experiment, {.requests = 100}).notes.empty());
}

TEST_CASE("an event that was never seen still gets an interval") {
  const CacheSystem system(Popularity::weighted({1, 1e-9}), {{Policy::fixed, 1}});
  const Interval miss =
      run_experiment(sampler_experiment(system), {.requests = 1000}).metrics["user_miss"];
  CHECK(miss.value == 0);
  CHECK(miss.high > 1e-9);
}

}  // namespace cachechain
