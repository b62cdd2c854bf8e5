#include "src/trials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/simulator_name.hpp"
#include "src/class_checks.hpp"

namespace cachechain {
namespace {

/// The pilot is this much shorter than the run, and takes replications that no run uses.
constexpr std::uint64_t pilot_fraction = 8;
constexpr std::uint64_t first_pilot_replication = std::uint64_t{1} << 40;
constexpr double most_growth = 32;
/// Fewer would leave Student's t too wide for a verdict.
constexpr std::uint64_t fewest_compared_replications = 16;
constexpr std::string_view start_may_be_cause =
    "Some checks disagree, but the cause may be that the warm-up is too short. ";

struct Findings {
  Verification verification;
  std::size_t unsettled = 0;
  /// The warm-up that the engines with a failed check call for, if all of them got less.
  std::optional<double> missing_warmup;
  /// Whether every engine with a failed check was still drifting, or had only a guess for a
  /// warm-up.
  bool drifted = true;
  bool warmup_is_guess = true;
};

SimulationOptions simulation_side(const VerifyOptions& options) {
  return {.seed = options.seed,
          .requests = options.requests,
          .warmup = options.warmup,
          .replications = options.replications,
          .confidence = options.confidence,
          .threads = options.solve.threads};
}

// A large system costs the most, so it sets the length where its engines are compared.
Effort common_effort(const std::vector<Trial>& trials, const VerifyOptions& options) {
  Effort common;
  std::optional<Effort> of_large;
  for (const Trial& trial : trials) {
    if (trial.keeps_usual_effort || trial.experiments.empty()) {
      continue;
    }
    Effort own{.requests = UINT64_MAX};
    for (const Experiment& experiment : trial.experiments) {
      const Effort effort = effort_for(experiment, simulation_side(options));
      own.requests = std::min(own.requests, effort.requests);
      own.replications = std::max(own.replications, effort.replications);
      common.warmup = std::max(common.warmup, effort.warmup);
    }
    common.requests = std::max(common.requests, own.requests);
    common.replications = std::max(common.replications, own.replications);
    of_large = trial.compares_engines() ? own : of_large;
  }
  if (of_large) {
    common.requests = of_large->requests;
    common.replications = options.replications.value_or(
        std::max(of_large->replications, fewest_compared_replications));
  }
  return common;
}

Runner finished_runner(const Trial& trial, const Experiment& experiment, const Effort& common,
                       std::uint64_t first, const VerifyOptions& options) {
  const Effort effort = trial.keeps_usual_effort ? effort_for(experiment, {}) : common;
  const bool follow = trial.reference && trial.reference->fate_of && experiment.has_end_state;
  Runner runner(experiment, {options.seed, effort.warmup, effort.requests, follow},
                simulation_side(options), first);
  runner.run_until(effort.replications);
  return runner;
}

/// The approximation is of the long run, so it says nothing about runs that have not settled.
bool is_approximated(const Trial& trial, const Effort& effort) {
  return trial.approximation && effort.warmup >= trial.experiments.front().needed_warmup;
}

// Bonferroni's split holds the false-alarm rate however the checks depend on each other.
Findings run_checks(const std::vector<Trial>& trials, const Effort& effort, std::uint64_t first,
                    const VerifyOptions& options) {
  struct Pending {
    OpenCheck check;
    std::string variant;
    const Experiment* experiment;
    bool drifts;
  };
  Findings findings;
  Verification& result = findings.verification;
  std::vector<Pending> pending;
  const bool is_pilot = first == first_pilot_replication;
  std::size_t simulations = 0;
  for (const Trial& trial : trials) {
    simulations += trial.is_judged() || !is_pilot ? trial.experiments.size() : 0;
  }
  Task task(counted(simulations, is_pilot ? "pilot simulation" : "simulation"), simulations, true);
  for (const Trial& trial : trials) {
    auto& part = result.parts.emplace_back(Verification::Part{.variant = trial.variant});
    if (!trial.is_judged() && is_pilot) {
      continue;
    }
    std::vector<Replication> first_runs;
    for (const Experiment& experiment : trial.experiments) {
      const Runner runner = finished_runner(trial, experiment, effort, first, options);
      part.estimates.push_back(runner.estimate());
      task.advance();
      OpenChecks open;
      if (trial.reference) {
        part.exact = trial.reference->solution;
        open = checks_for(*trial.reference, experiment, runner.replications());
      } else if (&experiment == trial.experiments.data()) {
        first_runs = runner.replications();
      } else {
        open = checks_between(trial.experiments.front(), first_runs, experiment,
                              runner.replications());
      }
      if (is_approximated(trial, effort)) {
        result.approximation = trial.approximation;
        std::ranges::move(checks_against(*trial.approximation, experiment, runner.replications()),
                          std::back_inserter(open.checks));
      }
      findings.unsettled += open.unsettled;
      for (OpenCheck& check : open.checks) {
        pending.push_back(
            {std::move(check), trial.variant, &experiment, runner.drift().has_value()});
      }
    }
  }
  std::optional<double> least_needed;
  for (const auto& [open, variant, experiment, drifts] : pending) {
    Check& check = result.checks.emplace_back(open(options.false_alarm / pending.size()));
    check.variant = variant;
    result.detectable = std::max(result.detectable, check.detectable.value_or(0));
    if (!check.pass) {
      least_needed = std::min(least_needed.value_or(HUGE_VAL), experiment->needed_warmup);
      findings.drifted &= drifts;
      findings.warmup_is_guess &= experiment->warmup_is_guess;
    }
  }
  std::ranges::stable_partition(
      result.checks, [](const Check& check) { return check.against != against_approximation; });
  if (least_needed > effort.warmup) {
    findings.missing_warmup = least_needed;
  }
  return findings;
}

void give_verdict(Findings& findings, const VerifyOptions& options) {
  Verification& result = findings.verification;
  std::tie(result.verdict, result.explanation) =
      verdict_on(result.checks, options.false_alarm, options.resolution);
  if (result.verdict == Verdict::fail && (findings.missing_warmup || findings.drifted)) {
    result.verdict = Verdict::inconclusive;
    result.explanation = std::string(start_may_be_cause);
    if (!findings.missing_warmup) {
      result.explanation += "Raise " + Remedy{"warmup"} + ".";
    } else if (*findings.missing_warmup > most_requests) {
      result.explanation += "This system settles more slowly than any run can show.";
    } else {
      result.explanation += format_message("Raise {} to {} or more.", Remedy{"warmup"},
                                           grouped(std::ceil(*findings.missing_warmup)));
    }
  } else if (result.verdict == Verdict::fail && findings.warmup_is_guess) {
    result.explanation +=
        " No bound is known on how slowly this policy settles, so try a much longer " +
        Remedy{"warmup"} + " too.";
  } else if (result.verdict != Verdict::fail && findings.unsettled > 0) {
    result.verdict = Verdict::inconclusive;
    result.explanation = format_message(
        "{} runs ended before they reached a closed class (a set of states that the system never "
        "leaves). Raise {}.",
        findings.unsettled, Remedy{"warmup"});
  }
}

/// What the verdict must add about the system's approximation, if anything.
Message approximation_remark(const Trial& trial, const Verification& result) {
  if (!result.approximation) {
    const double needed = trial.experiments.front().needed_warmup;
    return format_message(
        " The simulators were not compared with the approximation, which needs a {} of {} or more.",
        Remedy{"warmup"}, grouped(std::ceil(needed)));
  }
  const auto fails_otherwise = [](const Check& check) {
    return !check.pass && check.against != against_approximation;
  };
  if (result.verdict == Verdict::fail && std::ranges::none_of(result.checks, fails_otherwise)) {
    return " Only checks against the approximation disagree. Its error is known only from tests, "
           "so the approximation itself may be at fault.";
  }
  return "";
}

/// The value that a check was made against, as a clause such as "the event simulator gives 0.25".
std::string standard_of(const Check& check) {
  if (check.against.empty()) {
    return fmt::format("{:.6g} is right", check.exact);
  }
  return fmt::format("the {} gives {:.6g}", simulator_name(check.against), check.exact);
}

/// What the checks were made against besides exact values, to follow "the exact values".
std::string_view other_standards(const std::vector<Check>& checks) {
  if (std::ranges::count(checks, against_approximation, &Check::against) > 0) {
    return ", with the other simulator, or with the approximation within its measured error";
  }
  return std::ranges::all_of(checks, &std::string::empty, &Check::against)
             ? ""
             : " or with the other simulator";
}

/// Whether the chain shows that the warm-up leaves no bias that a check could see.
bool has_settled(const Verification::Part& part,
                 const std::function<Solution(std::uint64_t)>& solve_after) {
  constexpr double unseen_bias = 1e-6;
  try {
    return part.exact &&
           std::ranges::all_of(
               solve_after(part.estimates.front().warmup).metrics, [&](const Value& then) {
                 return std::abs(then.value - part.exact->metrics[then.name].value) <= unseen_bias;
               });
  } catch (const Refused&) {
    return false;
  } catch (const NoAnswer&) {
    return false;
  }
}

}  // namespace

std::string_view name_of(Verdict verdict) {
  constexpr std::array names{"pass", "fail", "inconclusive"};
  return names.at(static_cast<std::size_t>(verdict));
}

std::pair<Verdict, Message> verdict_on(const std::vector<Check>& checks, double false_alarm,
                                       double resolution, std::string_view reference) {
  if (const auto failed = std::ranges::count(checks, false, &Check::pass); failed > 0) {
    const Check& worst = *std::ranges::min_element(
        checks, {}, [](const Check& check) { return check.pass ? 1 : check.p_value; });
    return {Verdict::fail, fmt::format("{} of {} checks disagree by more than chance explains. In "
                                       "the clearest case, the {} gives {:.6g} for {}, where {}.",
                                       failed, checks.size(), simulator_name(worst.engine),
                                       worst.value, worst.metric, standard_of(worst))};
  }
  double detectable = checks.empty() ? HUGE_VAL : 0;
  for (const Check& check : checks) {
    detectable = std::max(detectable, check.detectable.value_or(0));
  }
  if (!(detectable <= resolution)) {
    return {Verdict::inconclusive,
            format_message("Nothing disagrees, but {} could have gone unnoticed, and a pass must "
                           "be able to catch an error of {}. Raise {} or {}.",
                           std::isinf(detectable) ? "any error"
                                                  : fmt::format("an error of {:.2g}", detectable),
                           resolution, Remedy{"requests"}, Remedy{"replications"})};
  }
  return {
      Verdict::pass,
      fmt::format(
          "All {} checks agree with the {} values{}. An error of {:.2g} or more would have been "
          "caught, and a right simulator fails at most {:.2g}% of the time.",
          checks.size(), reference, other_standards(checks), detectable, 100 * false_alarm)};
}

void check_verdict_options(double false_alarm, double resolution) {
  if (!(false_alarm >= 1e-30 && false_alarm < 1)) {
    throw BadInput(
        fmt::format("the false-alarm rate {} must lie between 1e-30 and 1", false_alarm));
  }
  if (!(resolution > 0)) {
    throw BadInput(fmt::format("the resolution {} must be above 0", resolution));
  }
}

SolveOptions exact_side(const VerifyOptions& options) {
  check_verdict_options(options.false_alarm, options.resolution);
  const SolveOptions& solve = options.solve;
  if (solve.method == Method::approximate || solve.all_starts || solve.after) {
    throw BadInput(
        format_message("verify needs the exact long run from one start; leave out {}, {} and {}",
                       Remedy{"method", "approximate"}, Remedy{"start", "all"}, Remedy{"after"}));
  }
  return solve;
}

Verification with_shared_rule(Verification result, std::optional<Policy> policy,
                              const std::function<Solution(std::uint64_t)>& solve_after) {
  if (!policy || !facts_of(*policy).own) {
    return result;
  }
  if (result.verdict == Verdict::fail && !has_settled(result.parts.front(), solve_after)) {
    result.verdict = Verdict::inconclusive;
    result.explanation = std::string(start_may_be_cause) + "Raise " + Remedy{"warmup"} + ".";
  }
  result.explanation += fmt::format(
      " The solver and the simulators both use the rule {}, so this checks them, not the rule.",
      in_quotes(name_of(*policy)));
  result.reason = result.explanation.text();
  return result;
}

Verification verify_trials(const std::vector<Trial>& trials, const VerifyOptions& options) {
  Effort effort = common_effort(trials, options);
  if (!options.requests) {
    // The pilot only sets the length. Its runs are thrown away, so it cannot bias the verdict.
    const Effort brief{effort.warmup, effort.requests / pilot_fraction + 1, effort.replications};
    // It plans for one strict rate, so that a sweep's size does not change a point's numbers.
    VerifyOptions strict = options;
    strict.false_alarm = 1e-6;
    const double seen =
        run_checks(trials, brief, first_pilot_replication, strict).verification.detectable;
    const double growth = std::pow(seen / (0.8 * options.resolution), 2) / pilot_fraction;
    const double affordable = std::min(most_growth, 2e8 / effort.replications / effort.requests);
    // A longer run that would still be inconclusive is not worth the wait.
    if (effort.replications > 1 && growth < 8 * affordable) {
      effort.requests *=
          static_cast<std::uint64_t>(std::ceil(std::max(std::min(growth, affordable), 1.0)));
    }
  }
  Findings findings = run_checks(trials, effort, 0, options);
  give_verdict(findings, options);
  if (trials.front().approximation) {
    findings.verification.explanation +=
        approximation_remark(trials.front(), findings.verification);
  }
  findings.verification.reason = findings.verification.explanation.text();
  findings.verification.direct = trials.front().reference.has_value();
  return std::move(findings.verification);
}

}  // namespace cachechain
