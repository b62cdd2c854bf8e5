#include "cachechain/validation/simulate.hpp"
#include "eventsim/network/timed_network.hpp"
#include "markov/reference.hpp"
#include "models/network/routers.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/network/network_experiment.hpp"
#include "montecarlo/runner.hpp"
#include "src/smaller_systems.hpp"
#include "src/traffic_variants.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

/// The engines against each other, and against the exact answer for a single LRU router.
std::vector<Trial> network_trials_with_traffic(const NetworkSystem& system,
                                               const SolveOptions& options) {
  const CacheSystem cache =
      lone_lru_variant(system.demand(), std::ranges::max(system.network().capacities));
  Reference reference = reference_for(cache, options);
  Named<Value>& metrics = reference.solution.metrics;
  const Value miss = metrics["user_miss"];
  metrics = {{"hit", 1 - miss.value, miss.error},
             {"server_hit", miss.value, miss.error},
             {"hops", 1 + miss.value, miss.error}};
  const NetworkSystem router({.topology = Topology::path(1),
                              .popularity = cache.demand().popularity,
                              .capacities = {cache.caches().front().capacity},
                              .traffic = cache.demand().traffic});
  return {{"",
           std::nullopt,
           {instant_network_experiment(system), timed_network_experiment(system, true)}},
          {lone_lru_variant_text(cache),
           std::move(reference),
           {instant_network_experiment(router), timed_network_experiment(router)}}};
}

}  // namespace

Experiment experiment_for(const NetworkSystem& system, Engine engine) {
  if (system.network().timing && engine == Engine::montecarlo) {
    throw Refused("the step simulator has no clock, so it cannot run timed mode; use " +
                  Remedy{"engine", "eventsim"});
  }
  return system.network().timing || engine == Engine::eventsim ? timed_network_experiment(system)
                                                               : instant_network_experiment(system);
}

Estimate simulate(const NetworkSystem& system, const SimulationOptions& options) {
  const Watch watch = Watch::of(options);
  return run_experiment(experiment_for(system, options.engine), options);
}

Verification verify(const NetworkSystem& system, const VerifyOptions& options) {
  const Watch watch = Watch::of(options.solve);
  require_model_to_verify(system.demand());
  if (system.network().traffic) {
    return verify_trials(network_trials_with_traffic(system, exact_side(options)), options);
  }
  Network network = system.network();
  const bool direct = !network.timing || network.timing->is_ideal();
  network.timing.reset();
  network.rank_interval.reset();
  const NetworkSystem instant(network);
  const std::string untimed = direct ? "" : "one chunk per content, no delay and no loss";
  std::vector<Smaller<NetworkSystem>> smaller;
  std::optional<Reference> own = reference_or_smaller(instant, exact_side(options), smaller);
  // Engines that are set against each other must not differ by where the contents lie.
  std::vector<Trial> trials{
      {untimed,
       std::move(own),
       {instant_network_experiment(instant),
        timed_network_experiment(direct ? system : instant, !smaller.empty())}}};
  for (auto& [change, small, reference] : smaller) {
    trials.push_back({untimed + (direct ? "" : ", and ") += change,
                      std::move(reference),
                      {instant_network_experiment(small), timed_network_experiment(small)}});
  }
  if (!direct) {
    // The system itself is too slow to run for as long as the variant must, so it is not run at
    // all.
    trials.insert(trials.begin(), Trial());
  }
  const std::vector<Policy> policies = policies_in(instant);
  const auto own_rule = std::ranges::find_if(
      policies, [](Policy policy) { return facts_of(policy).own.has_value(); });
  return with_shared_rule(verify_trials(trials, options),
                          own_rule == policies.end() ? policies.front() : *own_rule,
                          solver_after(instant, options));
}

}  // namespace cachechain
