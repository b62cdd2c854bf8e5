#include "cachechain/validation/simulate.hpp"
#include "eventsim/network/timed_network.hpp"
#include "markov/reference.hpp"
#include "montecarlo/network/network_experiment.hpp"
#include "montecarlo/runner.hpp"
#include "src/smaller_systems.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"

namespace cachechain {

Experiment experiment_for(const NetworkSystem& system, Engine engine) {
  if (system.network().timing && engine == Engine::montecarlo) {
    throw Refused("the montecarlo engine has no clock, so it cannot run timed mode; use " +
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
  return with_shared_rule(verify_trials(trials, options), network.policy,
                          solver_after(instant, options));
}

}  // namespace cachechain
