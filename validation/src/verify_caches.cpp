#include "cachechain/validation/simulate.hpp"
#include "cachechain/validation/verify.hpp"
#include "eventsim/cache_events.hpp"
#include "markov/delays/solve_delays.hpp"
#include "models/cache_structure.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/sampler.hpp"
#include "montecarlo/vod/vod_experiment.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

std::vector<Trial> trials_without_delays(const CacheSystem& system, const SolveOptions& options) {
  Trial trial{.reference = reference_for(system, options),
              .experiments = {sampler_experiment(system), event_experiment(system)}};
  if (std::optional<Experiment> proxy = proxy_as_cache_experiment(system)) {
    trial.experiments.push_back(std::move(*proxy));
  }
  return {std::move(trial)};
}

std::vector<Trial> trials_with_delays(const CacheSystem& system, const SolveOptions& options) {
  std::vector<Trial> trials{{.experiments = {event_experiment(system)}}};
  try {
    trials.front().reference = reference_for(system, options);
  } catch (const Refused&) {
    // Each variant has one method that applies, which need not be the one asked for.
    SolveOptions any_method = options;
    any_method.method = Method::automatic;
    for (const auto& [change, variant] : solvable_variants(system, options)) {
      trials.push_back({change, reference_for(variant, any_method), {event_experiment(variant)}});
    }
  }
  return trials;
}

}  // namespace

Experiment experiment_for(const CacheSystem& system, Engine engine) {
  const bool by_events =
      engine == Engine::eventsim || (engine == Engine::automatic && system.delays());
  return by_events ? event_experiment(system) : sampler_experiment(system);
}

Estimate simulate(const CacheSystem& system, const SimulationOptions& options) {
  const Watch watch = Watch::of(options);
  return run_experiment(experiment_for(system, options.engine), options);
}

Verification verify(const CacheSystem& system, const VerifyOptions& options) {
  const Watch watch = Watch::of(options.solve);
  const auto trials_of = system.delays() ? trials_with_delays : trials_without_delays;
  return with_shared_rule(verify_trials(trials_of(system, exact_side(options)), options),
                          own_rule_in(system), solver_after(system, options));
}

}  // namespace cachechain
