#include "validation/audit/prediction.hpp"

#include <algorithm>
#include <cmath>

#include "cachechain/markov/solve.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/reference.hpp"
#include "models/cache_structure.hpp"
#include "montecarlo/runner.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

const SolveOptions& quick_solving() {
  static const SolveOptions options{
      .tolerance = 1e-7, .max_states = 200'000, .max_work = 2e10, .threads = 1};
  return options;
}

std::optional<Prediction> solved(const CacheSystem& system, const std::string& metric, double error,
                                 const SolveOptions& options = quick_solving()) {
  try {
    const Solution solution = solve(system, options);
    const Value* value = solution.metrics.find(metric);
    if (value == nullptr) {
      return std::nullopt;
    }
    // Only the user's metrics feel how churning caches relate, and static ones have a known start.
    const bool joint =
        (metric.starts_with("user_") || system.delays()) && system.routing() == Routing::all;
    Prediction prediction{value->value, *value->error + error};
    if ((joint && churning_caches(system).size() > 1 && !forgets_start(system)) ||
        some_churn_needs_search(system)) {
      // Starting empty is a part of a user's rule.
      prediction.depends_on_start =
          on_start_of(solution) != OnStart::independent && !own_rule_in(system);
      for (const ClosedClass& closed : solution.classes) {
        prediction.classes.push_back(closed.metrics[metric].value);
        prediction.error = std::max(prediction.error, *closed.metrics[metric].error + error);
      }
    }
    return prediction;
  } catch (const Refused&) {
    return std::nullopt;
  }
}

// A cache that holds everything always hits, and one that holds nothing never does.
std::optional<Prediction> certain_hit_ratio(const CacheSystem& system, const std::string& metric) {
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (metric == cache_hit_name(k) && is_saturated(system, k) &&
        !system.delays()->timeout.rate.is_infinite()) {
      return Prediction{.value = 1};
    }
    if (metric == cache_hit_name(k) && is_frozen(system, k) &&
        system.first_placement()[k].empty() && system.start().kind != Start::Kind::random) {
      return Prediction{.value = 0};
    }
  }
  return std::nullopt;
}

std::optional<Prediction> solved_with_delays(const CacheSystem& system, const std::string& metric) {
  Delays delays = *system.delays();
  const double others = delays.request_rate.value() + delays.timeout.rate.value();
  const auto is_instant = [&](const Delay& delay) {
    return delay.rate.value() >= std::max(practically_instant, 1e4 * others);
  };
  if (metric == "response_time" || metric == "fallback" || delays.in_flight) {
    const double fetch = is_instant(delays.origin) ? 1 / delays.origin.rate.value() : 0;
    delays.origin.rate = is_instant(delays.origin) ? Rate::infinite() : delays.origin.rate;
    // A timer that fires during a fetch costs the whole wait for the alternative server.
    const double detour = delays.timeout.rate.value() > 0 && fetch > 0
                              ? delays.timeout.rate.value() / delays.fallback.rate.value()
                              : 0;
    return solved(system.with_delays(delays), metric, 4 * fetch * std::max(1 + others, detour));
  }
  // A reply from one cache cancels the messages still on their way to the others, however quick.
  const bool no_race = system.caches().size() == 1 || delays.channel.rate.is_infinite();
  const bool stores_in_time = system.caches().size() == 1 || delays.origin.rate.is_infinite();
  if (is_instant(delays.channel) && is_instant(delays.origin) && no_race && stores_in_time &&
      std::isfinite(others)) {
    return solved(system.with_delays({}), metric, 4 * others / practically_instant);
  }
  return certain_hit_ratio(system, metric);
}

}  // namespace

std::optional<Prediction> predict(const CacheSystem& system, const std::string& metric,
                                  std::uint64_t simulated_requests) {
  if (!system.delays()) {
    return solved(system, metric, 0);
  }
  if (auto exact = solved_with_delays(system, metric); exact || simulated_requests == 0) {
    return exact;
  }
  const Experiment experiment = experiment_for(system, Engine::eventsim);
  if (experiment.usual.warmup > 20'000) {
    return std::nullopt;
  }
  const Estimate estimate =
      run_experiment(experiment, {.requests = simulated_requests / 64, .replications = 64});
  const Interval* interval = estimate.metrics.find(metric);
  if (interval == nullptr) {
    return std::nullopt;
  }
  return Prediction{.value = interval->value,
                    .error = 3 * interval->standard_error,
                    .simulated = true,
                    .depends_on_start = experiment.may_split_into_classes};
}

std::optional<Prediction> predict_cheaply(const CacheSystem& system, const std::string& metric) {
  return system.delays()
             ? std::nullopt
             : solved(system, metric, 0,
                      {.tolerance = 1e-5, .max_states = 20'000, .max_work = 3e8, .threads = 1});
}

RunBehaviour behaviour_of(const CacheSystem& system, const std::string& metric,
                          const Prediction& truth) {
  const Experiment experiment = experiment_for(system, Engine::automatic);
  const std::uint64_t requests = std::max<std::uint64_t>(2 * experiment.usual.warmup, 2000);
  const Estimate estimate = run_experiment(experiment, {.requests = requests, .replications = 64});
  const Interval* interval = estimate.metrics.find(metric);
  RunBehaviour behaviour{
      .variance = interval != nullptr ? std::pow(interval->standard_error, 2) * 64 * requests : 1,
      .clump = experiment.clump};
  // Runs from the start that are just long enough to settle show all the bias that there is.
  const double length = std::clamp(experiment.needed_warmup, 200.0, 1e7);
  const Estimate cold = run_experiment(
      experiment, {.requests = length,
                   .warmup = 0,
                   .replications = std::max((system.delays() ? 2e5 : 2e6) / length, 16.0)});
  const Interval* early = cold.metrics.find(metric);
  const double bias =
      early != nullptr ? length * (std::abs(early->value - truth.value) + 3 * early->standard_error)
                       : length;
  // Twice the measured bias, plus a little, covers other starts and runs that end abruptly.
  // A simulator may also leave out each content's first request.
  behaviour.cold_bias =
      std::max(2 * bias + 4 * std::max(truth.value, 1.0), bias + system.contents());
  return behaviour;
}

}  // namespace cachechain
