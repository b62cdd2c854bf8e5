// The tests on random systems are brief, and would miss one policy standing in for another. These
// take one system on which the policies differ, and run long enough to tell them apart.

#include "cachechain/cachechain.hpp"
#include "models/policy_facts.hpp"
#include "src/trials.hpp"
#include "testing.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

constexpr double resolution = 0.006;

/// Verifies each policy's simulation against its own exact answer. Then it swaps that answer for
/// the nearest one of another policy that differs by more than the resolution, which must fail.
template <class SystemWith>
void tell_policies_apart(SystemWith system_with, const std::string& metric, Engine engine) {
  const VerifyOptions options{
      .requests = 24000, .warmup = 1000, .replications = 48, .false_alarm = 1e-4, .resolution = 1};
  const std::vector<Policy> policies = typical_policies_with_chains();
  std::vector<Reference> references;
  references.reserve(policies.size());
  for (const Policy policy : policies) {
    references.push_back(reference_for(system_with(policy), {.tolerance = 1e-6}));
  }
  for (std::size_t i = 0; i < policies.size(); ++i) {
    CAPTURE(name_of(policies[i]));
    const Experiment simulator = experiment_for(system_with(policies[i]), engine);
    const auto checks_against = [&](const Reference& reference) {
      return verify_trials({{.reference = reference, .experiments = {simulator}}}, options).checks;
    };
    const std::vector<Check> own = checks_against(references[i]);
    CHECK(std::ranges::all_of(own, &Check::pass));
    const auto of_metric = std::ranges::find(own, metric, &Check::metric);
    REQUIRE(of_metric != own.end());
    CHECK(of_metric->detectable.value() <= resolution);

    const auto gap = [&](const Reference& other) {
      const double difference = std::abs(other.solution.metrics[metric].value - of_metric->exact);
      return difference > resolution ? difference : HUGE_VAL;
    };
    CHECK_FALSE(
        std::ranges::all_of(checks_against(std::ranges::min(references, {}, gap)), &Check::pass));
  }
}

}  // namespace

TEST_CASE("with loss, each policy passes as itself and fails as its neighbour", "[long]") {
  const auto system_with = [](Policy policy) {
    return CacheSystem(Popularity::listed("16,8,4,2,1"), {{policy, 3, 0.8}});
  };
  tell_policies_apart(system_with, "cache_hit_1", Engine::montecarlo);
  tell_policies_apart(system_with, "cache_hit_1", Engine::eventsim);
}

TEST_CASE("with delays, each policy passes as itself and fails as its neighbour", "[long]") {
  const Delays delays{
      .channel = {4}, .origin = {2}, .fallback = {Rate::infinite()}, .in_flight = 1};
  const auto system_with = [&](Policy policy) {
    return CacheSystem(Popularity::listed("12,3,1"), {{policy, 2, 0.8}}, {}, delays);
  };
  tell_policies_apart(system_with, "cache_hit_1", Engine::eventsim);
}

TEST_CASE("in a network, each policy passes as itself and fails as its neighbour", "[long]") {
  const auto system_with = [](Policy policy) {
    return NetworkSystem(
        {.popularity = Popularity::listed("8,4,2,1"), .policy = policy, .capacities = {2, 1}});
  };
  tell_policies_apart(system_with, "hit", Engine::montecarlo);
  tell_policies_apart(system_with, "hit", Engine::eventsim);
}

}  // namespace cachechain
