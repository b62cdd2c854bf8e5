#include "cachechain/validation/simulate.hpp"
#include "cachechain/validation/verify.hpp"
#include "eventsim/cache_events.hpp"
#include "markov/delays/solve_delays.hpp"
#include "models/cache_structure.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/sampler.hpp"
#include "montecarlo/vod/vod_experiment.hpp"
#include "src/smaller_systems.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

Trial trial_of(std::string variant, const CacheSystem& system, std::optional<Reference> reference) {
  Trial trial{std::move(variant), std::move(reference), {event_experiment(system)}};
  if (system.delays()) {
    return trial;
  }
  trial.experiments.insert(trial.experiments.begin(), sampler_experiment(system));
  if (std::optional<Experiment> proxy =
          trial.reference ? proxy_as_cache_experiment(system) : std::nullopt) {
    trial.experiments.push_back(std::move(*proxy));
  }
  return trial;
}

/// The system's own trial, followed by trials of smaller systems if it is too large to solve.
/// `variant` says how the system differs from the one that the user asked about.
std::vector<Trial> trials_by_size(const CacheSystem& system, const SolveOptions& options,
                                  const std::string& variant = "") {
  std::vector<Smaller<CacheSystem>> smaller;
  std::vector<Trial> trials{
      trial_of(variant, system, reference_or_smaller(system, options, smaller))};
  for (auto& [change, small, reference] : smaller) {
    trials.push_back(trial_of(variant + (variant.empty() ? "" : " and ") += change, small,
                              std::move(reference)));
  }
  return trials;
}

std::vector<Trial> trials_with_delays(const CacheSystem& system, const SolveOptions& options) {
  try {
    return {trial_of("", system, reference_for(system, options))};
  } catch (const Refused&) {
    std::vector<Trial> trials{trial_of("", system, std::nullopt)};
    // Each variant has one method that applies, which need not be the one asked for.
    SolveOptions any_method = options;
    any_method.method = Method::automatic;
    for (const auto& [change, variant] : solvable_variants(system, options)) {
      trials.push_back(trials_by_size(variant, any_method, change.text()).back());
    }
    return trials;
  }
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
  const SolveOptions exact = exact_side(options);
  return with_shared_rule(verify_trials(system.delays() ? trials_with_delays(system, exact)
                                                        : trials_by_size(system, exact),
                                        options),
                          own_rule_in(system), solver_after(system, options));
}

}  // namespace cachechain
