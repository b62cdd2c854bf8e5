#include "src/search/trials.hpp"

#include <cmath>
#include <tuple>

#include "base/rational.hpp"
#include "formats/output/cautions.hpp"
#include "montecarlo/runner.hpp"
#include "src/search/finding_report.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

/// The settings for one trial, without the outputs that only the final result needs.
Settings trial_settings(Settings settings, const SearchQuestion& question, double value) {
  for (const char* name : {"plot", "draw", "write-workload", "write-trace", "series", "measure",
                           "per-content", "per-node"}) {
    settings.erase(name);
  }
  settings.set(question.option, {question.plan.text_of(value)});
  return settings;
}

TrialValue solved_trial(const SystemKind& system, const Settings& settings,
                        const SearchQuestion& question, bool aside, double least_tolerance = 0) {
  const std::string& metric = question.metric;
  SolveOptions options = solve_options(settings);
  options.tolerance = std::max(options.tolerance, least_tolerance);
  if (aside) {
    options.max_states = std::min<std::uint64_t>(options.max_states, 20'000);
    options.max_work = std::min(options.max_work, 2e10);
  }
  const Solution solution = system.study(settings)->solve(options);
  const Value& found = named_in(solution.metrics, "metric", metric);
  const auto measured = solution.measured_errors.find(metric);
  const bool is_measured = measured != solution.measured_errors.end();
  // An approximation is allowed an error of at least 1e-9, for its rounding.
  const double of_approximation = std::max(is_measured ? measured->second : 0, 1e-9);
  const double of_method = found.fraction.empty() ? found.error.value_or(of_approximation) : 0;
  // A model's gap to its trace was seen with the approximation's error in it.
  const std::optional<double> of_model =
      solution.trace_gap ? solution.trace_gap->of_metric(metric) : 0;
  const double error = std::max(of_method, of_model.value_or(0));
  double value = found.value;
  // A fraction beside the target must not be rounded onto it.
  if (!found.fraction.empty() && question.plan.has_target() && value == question.plan.target) {
    const Rational excess = Rational(found.fraction) - exact(Number::parse(question.target));
    value = std::nextafter(value, value + excess.sign());
  }
  return {value,
          value - error,
          value + error,
          {},
          cautions_of(solution),
          solution.trace_gap ? of_model.has_value() : solution.exact || is_measured};
}

/// Most integers miss a target by far more than the tolerance, and a rough solution shows that in a
/// fraction of the time. Only a trial that comes close is solved again in full.
TrialValue trial_solved_as_needed(const SystemKind& system, const Settings& settings,
                                  const SearchQuestion& question, bool aside) {
  constexpr double rough_tolerance = 1e-5;
  constexpr double least_errors_from_target = 10;
  TrialValue rough = solved_trial(system, settings, question, aside, rough_tolerance);
  const double distance = std::abs(rough.value - question.plan.target);
  if (distance >= least_errors_from_target * (rough.high - rough.low)) {
    return rough;
  }
  return solved_trial(system, settings, question, aside);
}

Finding solved_search(const SystemKind& system, const Settings& settings,
                      const SearchQuestion& question) {
  const SearchPlan& plan = question.plan;
  if (plan.exact && plan.whole && plan.has_target()) {
    Finding finding = search(plan, [&](double value, bool aside) {
      return trial_solved_as_needed(system, trial_settings(settings, question, value), question,
                                    aside);
    });
    // To say that the metric is flat, or how near it comes to the target, takes full precision.
    if (finding.reached && (finding.rises || finding.falls)) {
      return finding;
    }
  }
  return search(plan, [&](double value, bool aside) {
    return solved_trial(system, trial_settings(settings, question, value), question, aside);
  });
}

/// Trials see the same requests only if they run equally long. So each has the effort of the one
/// that needs the longest runs, and a search is repeated until that no longer changes.
class SimulatedTrials {
 public:
  explicit SimulatedTrials(const SystemKind& system) : system_(system) {}

  /// Whether the effort has changed since this was last asked.
  bool effort_changed() { return std::exchange(changed_, false); }

  TrialValue operator()(std::size_t alternative, const Settings& settings,
                        const SearchQuestion& question, double value) {
    if (const auto known = done_.find({alternative, value}); known != done_.end()) {
      return known->second;
    }
    SimulationOptions options = simulation_options(settings);
    const std::unique_ptr<Study> study = system_.study(settings);
    Experiment experiment = study->experiment(options.engine);
    if (experiment.affordable_requests) {
      // A search makes some dozens of trials.
      *experiment.affordable_requests /= 4;
    }
    named_in(experiment.metrics, "metric", question.metric);
    if (const Effort own = effort_for(experiment, options);
        effort_.replications < std::min<std::uint64_t>(own.replications, 2) ||
        own.warmup + own.requests > effort_.warmup + effort_.requests) {
      change_to(own);
    }
    has_length_ = experiment.fixed_length.empty();
    options.replications = effort_.replications;
    if (has_length_) {
      options.requests = effort_.requests;
      options.warmup = effort_.warmup;
    }
    const Estimate estimate = run_experiment(experiment, options);
    if (estimate.replications > effort_.replications) {
      change_to({effort_.warmup, effort_.requests, estimate.replications});
    }
    const Interval& metric = named_in(estimate.metrics, "metric", question.metric);
    if (std::isnan(metric.low)) {
      throw BadInput("a search needs confidence intervals, so it needs 2 or more " +
                     Remedy{"replications"} + " that measure " + metric.name);
    }
    return done_[{alternative, value}] = {metric.value, metric.low, metric.high, metric.samples,
                                          cautions_of(estimate)};
  }

  void impose_effort(Settings& settings) const {
    settings.erase("precision");
    settings.set("replications", std::to_string(effort_.replications));
    if (has_length_) {
      settings.set("requests", std::to_string(effort_.requests));
      settings.set("warmup", std::to_string(effort_.warmup));
    }
  }

 private:
  void change_to(const Effort& effort) {
    changed_ = effort_.replications > 0;
    effort_ = effort;
    done_.clear();
  }

  const SystemKind& system_;
  Effort effort_;
  bool has_length_ = true;
  bool changed_ = false;
  std::map<std::pair<std::size_t, double>, TrialValue> done_;
};

}  // namespace

void find_values(const Invocation& invocation, bool simulated,
                 std::vector<Alternative>& alternatives) {
  std::map<std::size_t, SearchQuestion> questions;
  for (std::size_t i = 0; i < alternatives.size(); ++i) {
    if (std::optional<SearchQuestion> question =
            question_of(invocation, alternatives[i].settings, simulated)) {
      if (std::ranges::any_of(alternatives[i].values, [&](const auto& varied) {
            return find_option(invocation.known, varied.first)->name == question->option.name;
          })) {
        invocation.settings.refuse(
            "find", question->plan.option + " cannot be both varied and searched for");
      }
      questions[i] = std::move(*question);
    }
  }
  SimulatedTrials simulation(*invocation.system);
  std::map<std::size_t, Finding> findings;
  do {
    for (const auto& entry : questions) {
      const SearchQuestion& question = entry.second;
      const Settings& settings = alternatives[entry.first].settings;
      const auto simulated_trial = [&](double value, bool /*aside*/) {
        return simulation(entry.first, trial_settings(settings, question, value), question, value);
      };
      findings[entry.first] = simulated ? search(question.plan, simulated_trial)
                                        : solved_search(*invocation.system, settings, question);
    }
  } while (simulation.effort_changed());

  for (const auto& [i, question] : questions) {
    Alternative& alternative = alternatives[i];
    const Addendum& report =
        alternative.addenda.emplace_back(report_of(question, findings[i], simulated));
    if (!report.answered && !is_comparison(invocation)) {
      throw NoAnswer(joined_messages(report.remarks, " "));
    }
    alternative.settings.set(question.option, {question.plan.text_of(findings[i].value)});
    alternative.options.update(question.record);
    if (simulated) {
      simulation.impose_effort(alternative.settings);
    }
  }
}

}  // namespace cachechain
