#include "cachechain/validation/simulate.hpp"
#include "cachechain/validation/verify.hpp"
#include "eventsim/cache_events.hpp"
#include "markov/caches/remedies.hpp"
#include "markov/delays/solve_delays.hpp"
#include "markov/settling_times.hpp"
#include "models/cache_structure.hpp"
#include "montecarlo/cache_setup.hpp"
#include "montecarlo/layout_effort.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/sampler.hpp"
#include "montecarlo/traffic/traffic_effort.hpp"
#include "montecarlo/vod/vod_experiment.hpp"
#include "src/layout_variants.hpp"
#include "src/smaller_systems.hpp"
#include "src/traffic_variants.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

/// Gives an experiment on large caches the effort that their characteristic times call for.
Experiment planned(Experiment experiment, const CacheSystem& system) {
  if (has_layout_features(system.features())) {
    if (!system.delays()) {
      plan_for_layout(
          system, [](const CacheSystem& part) { return experiment_for(part, Engine::automatic); },
          experiment);
    }
    return experiment;
  }
  if (const std::optional<std::vector<double>> times = settling_times(system)) {
    plan_for_large_caches(system, *times, experiment);
  }
  if (const Traffic* traffic = system.demand().traffic.get()) {
    const std::vector<Cache>& caches = system.caches();
    std::vector<std::optional<double>> times;
    for (std::size_t k = 0; k < caches.size(); ++k) {
      const bool is_repeat = k > 0 && caches[k] == caches[k - 1];
      times.push_back(is_repeat ? times.back() : longest_list_time(*traffic, caches[k]));
    }
    plan_by_list_times(system, times, experiment);
  }
  return experiment;
}

/// None where the system has no approximation, or none whose error was measured.
std::optional<Solution> measured_approximation(const CacheSystem& system) {
  if (!error_of_approximation(system) && !has_layout_features(system.features())) {
    return std::nullopt;
  }
  try {
    Solution solution = solve(system, {.method = Method::approximate});
    return solution.measured_errors.empty() ? std::nullopt : std::optional(std::move(solution));
  } catch (const Refused&) {
    return std::nullopt;
  } catch (const NoAnswer&) {
    return std::nullopt;
  }
}

Trial trial_of(std::string variant, const CacheSystem& system, std::optional<Reference> reference) {
  Trial trial{std::move(variant), std::move(reference), {experiment_for(system, Engine::eventsim)}};
  if (system.delays() || system.slow_origin()) {
    return trial;
  }
  trial.experiments.insert(trial.experiments.begin(), experiment_for(system, Engine::montecarlo));
  if (std::optional<Experiment> proxy = trial.reference && Features().covers(system.features())
                                            ? proxy_as_cache_experiment(system)
                                            : std::nullopt) {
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
  require_covered("with delays, verify", {Feature::delays, Feature::routing}, system.features(),
                  "use simulate");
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

std::vector<Trial> trials_with_slow_origin(const CacheSystem& system, const SolveOptions& options) {
  try {
    return {trial_of("", system, reference_for(system, options))};
  } catch (const Refused&) {
    if (options.fractions || options.method == Method::formula) {
      throw;
    }
  }
  std::vector<Trial> trials{trial_of("", system, std::nullopt)};
  for (auto& [change, variant, reference] : slow_origin_variants(system, options)) {
    trials.push_back(trial_of(change, variant, std::move(reference)));
  }
  return trials;
}

/// Where the system has no exact answer, the simulators are also tried on one that has.
std::vector<Trial> trials_with_traffic(const CacheSystem& system, const SolveOptions& options) {
  std::optional<Reference> reference;
  try {
    reference = reference_for(system, options);
  } catch (const Refused&) {
    if (options.method != Method::automatic || options.fractions || options.per_content) {
      throw;
    }
  } catch (const NoAnswer&) {
    // The engines are then only compared with each other.
  }
  if (reference && reference->solution.exact) {
    return {trial_of("", system, std::move(reference))};
  }
  const CacheSystem variant = lone_lru_variant(system.demand(), system.caches().front().capacity);
  std::vector<Trial> trials{
      trial_of("", system, std::nullopt),
      trial_of(lone_lru_variant_text(variant), variant, reference_for(variant, options))};
  if (reference && !reference->solution.measured_errors.empty()) {
    trials.front().approximation = reference->solution;
  }
  return trials;
}

}  // namespace

Experiment experiment_for(const CacheSystem& system, Engine engine) {
  const bool by_events = engine == Engine::eventsim ||
                         (engine == Engine::automatic && (system.delays() || system.slow_origin()));
  return planned(by_events ? event_experiment(system) : sampler_experiment(system), system);
}

Estimate simulate(const CacheSystem& system, const SimulationOptions& options) {
  const Watch watch = Watch::of(options);
  return run_experiment(experiment_for(system, options.engine), options);
}

Verification verify(const CacheSystem& system, const VerifyOptions& options) {
  const Watch watch = Watch::of(options.solve);
  const SolveOptions exact = exact_side(options);
  require_model_to_verify(system.demand());
  if (system.demand().traffic) {
    require_covered("under fitted traffic, verify", simulated_features.with({Feature::routing}),
                    system.features(), "use simulate");
    return verify_trials(trials_with_traffic(system, exact), options);
  }
  std::vector<Trial> trials;
  if (system.delays()) {
    trials = trials_with_delays(system, exact);
  } else if (system.slow_origin()) {
    trials = trials_with_slow_origin(system, exact);
  } else {
    trials = trials_by_size(system, exact);
  }
  if (!trials.front().reference && !system.delays()) {
    trials.front().approximation = measured_approximation(system);
  }
  return with_shared_rule(verify_trials(trials, options), own_rule_in(system),
                          solver_after(system, options));
}

}  // namespace cachechain
