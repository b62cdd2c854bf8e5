#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "markov/caches/reduction.hpp"
#include "src/audit/audit_steps.hpp"
#include "src/audit/chance_checks.hpp"
#include "src/audit/faults.hpp"
#include "src/audit/probe.hpp"
#include "src/statistical_tests.hpp"
#include "src/trials.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

/// A right program's variance may be this many times ours: it may spend requests on a warm-up, or
/// count per arriving message.
constexpr double variance_margin = 6;
/// A fault is ruled out by a disagreement as unlikely as this.
constexpr double fit_level = 1e-5;

class StatisticalAudit {
 public:
  StatisticalAudit(const CacheSystem& base, const Simulator& simulator, const AuditOptions& options)
      : base_(base), simulator_(simulator), options_(options) {
    choose_probes(false);
    if (std::ranges::count_if(
            probes_, [](const Probe& probe) { return probe.behaviour.variance > 0; }) < 2 &&
        base.delays()) {
      choose_probes(true);
    }
  }

  Audit run() {
    if (probes_.empty()) {
      refuse_for_want_of_scenarios();
    }
    take_readings();
    requests_ =
        options_.requests.value_or(is_told_length() ? usual_audit_requests : guessed_length());
    note_limits();
    if (const auto repeats = std::ranges::find_if(
            probes_, [&](const Probe& probe) { return repeats_itself(probe); });
        repeats != probes_.end()) {
      return verdict_on_repeats(*repeats);
    }
    for (const Probe& probe : probes_) {
      result_.checks.push_back(
          mean_check(probe, probe.truth, 0.8 * options_.false_alarm / probes_.size()));
      if (knows_length() && probe.behaviour.variance > 0) {
        result_.checks.push_back(spread_check(probe, 0.2 * options_.false_alarm / probes_.size()));
      }
    }
    std::tie(result_.verdict, result_.reason) =
        verdict_on(result_.checks, options_.false_alarm, options_.resolution);
    if (result_.verdict == Verdict::fail) {
      result_.diagnosis = diagnosis_from(known_faults(base_, false),
                                         [&](const Fault& fault) { return fits(fault); });
    }
    if (options_.trace) {
      look_for_chance(probes_, simulator_, options_, result_);
    }
    qualify_reason();
    return result_;
  }

 private:
  [[noreturn]] void refuse_for_want_of_scenarios() const {
    try {
      require_finite_chains(base_, "hand the program a {trace}");
    } catch (const Refused& problem) {
      throw NoScenario(problem.what());
    }
    throw NoScenario(
        "every scenario within reach depends on the start or is too large to solve; give the "
        "program more placeholders, such as {contents} and {capacity} or a {trace}, or a smaller "
        "system");
  }

  bool is_told_length() const { return options_.varied.requests || options_.trace; }
  bool knows_length() const { return is_told_length() || options_.requests; }

  void choose_probes(bool may_simulate) {
    probes_.clear();
    const bool start_is_known = options_.trace || base_.start().kind == Start::Kind::listed;
    for (const CacheSystem& system : candidate_scenarios(base_, options_, false)) {
      const std::optional<Prediction> truth = predict(system, options_.reports, may_simulate);
      if (truth && truth->classes.empty() && (start_is_known || !truth->depends_on_start)) {
        probes_.push_back({probes_.size(), system, *truth,
                           behaviour_of(system, options_.reports, *truth),
                           std::vector<Reading>(options_.replications)});
      }
    }
  }

  Reading ask(std::size_t p, std::uint64_t run) const {
    return probes_[p].ask(simulator_, options_, run, probes_[p].trace(options_, run));
  }

  // The first run goes alone, so that a program that cannot run at all is started only once.
  void take_readings() {
    const std::size_t total = probes_.size() * options_.replications;
    Task task(counted(total, "run"), total);
    const Reading first = ask(0, 0);
    parallel_for(total, options_.threads, [&](std::size_t i) {
      probes_[i / options_.replications].readings[i % options_.replications] =
          ask(i / options_.replications, i % options_.replications);
      task.advance();
    });
    if (options_.varied.seed && first.value != probes_[0].readings[0].value) {
      result_.notes.emplace_back(
          "The program ignores its seed: two runs with the same one differed. The checks hold, but "
          "its results cannot be repeated.");
    }
    PrintedPrecision precision;
    for (const Probe& probe : probes_) {
      std::ranges::for_each(probe.readings,
                            [&](const Reading& reading) { precision.add(reading); });
    }
    for (Probe& probe : probes_) {
      for (const Reading& reading : probe.readings) {
        probe.values.push_back(reading.value);
        probe.rounding = std::max(probe.rounding, precision.rounding_of(reading));
      }
    }
  }

  // From the spread of its runs, on the low side, since a shorter run may have more bias.
  std::uint64_t guessed_length() const {
    std::vector<double> lengths;
    for (const Probe& probe : probes_) {
      const double variance =
          std::pow(interval_of("", probe.values, 0.5).standard_error, 2) * probe.values.size();
      if (probe.behaviour.variance > 0 && variance > 0) {
        lengths.push_back(probe.behaviour.variance / (variance + probe.rounding * probe.rounding));
      }
    }
    return lengths.empty() ? 10'000 : std::clamp(std::ranges::max(lengths) / 4, 1.0, 1e12);
  }

  void qualify_reason() {
    const bool scatters = std::ranges::any_of(result_.checks, [](const Check& check) {
      return !check.pass && check.test == "chi-square";
    });
    if (!is_told_length() && (result_.verdict == Verdict::inconclusive || scatters)) {
      result_.reason +=
          " Without {requests}, --requests only declares how long the program's runs are, and must "
          "be true.";
    }
    if (result_.verdict == Verdict::inconclusive && !options_.trace && is_deterministic(base_)) {
      result_.reason +=
          " A program that takes a {trace} is checked by its very counts, and sooner.";
    }
    const auto shows_policy = [](const Probe& probe) {
      return probe.system.caches().size() > 1 || probe.system.popularity().text() != "uniform";
    };
    if (result_.verdict == Verdict::pass && std::ranges::none_of(probes_, shows_policy)) {
      result_.reason +=
          " The policy is untested: under uniform popularity all look alike in one cache. Add "
          "{popularity}, or give another --popularity.";
    }
  }

  void note_limits() {
    if (std::ranges::any_of(probes_, [](const Probe& probe) { return probe.truth.simulated; })) {
      result_.notes.emplace_back(
          "Some scenarios have no exact answer. Those marked 'simulated' are checked against this "
          "tool's event simulator.");
    }
    const auto is_lone = [](const Probe& probe) { return probe.system.caches().size() == 1; };
    const Policy policy = base_.caches()[0].policy;
    if (!options_.trace && std::ranges::all_of(probes_, is_lone) &&
        (policy == Policy::fifo || policy == Policy::random)) {
      result_.notes.emplace_back("One cache's long run cannot tell FIFO from Random.");
    }
  }

  double run_deviation(const Probe& probe) const { return probe.deviation(requests_); }

  // Independent runs whose spread is far above the printed digits and above one event rarely tie.
  bool repeats_itself(const Probe& probe) const {
    const std::size_t distinct = std::set(probe.values.begin(), probe.values.end()).size();
    const double steps = probe.steps_of_spread(requests_);
    const bool at_an_end = probe.values[0] == 0 || probe.values[0] == 1;
    const double expected_distinct = std::min<double>(probe.values.size(), 2 * steps);
    return !options_.trace && !at_an_end && probe.values.size() >= 6 && steps >= 3 &&
           4 * distinct <= expected_distinct;
  }

  Audit verdict_on_repeats(const Probe& probe) {
    const std::size_t distinct = std::set(probe.values.begin(), probe.values.end()).size();
    result_.checks.push_back({.engine = "program",
                              .metric = "distinct answers",
                              .variant = scenario_label(probe.system),
                              .test = "repeats",
                              .exact = static_cast<double>(probe.values.size()),
                              .value = static_cast<double>(distinct),
                              .p_value = 0,
                              .pass = false});
    result_.reason = fmt::format(
        "{} runs gave {} distinct answer(s), so they are not independent and prove nothing.",
        probe.values.size(), distinct);
    if (options_.varied.seed) {
      result_.verdict = Verdict::fail;
      result_.diagnosis = "it ignores its seed";
    } else {
      result_.reason += " Pass the program a {seed}.";
    }
    return result_;
  }

  double allowance(const Probe& probe, const Prediction& prediction) const {
    return prediction.error + probe.rounding + probe.behaviour.cold_bias / requests_;
  }

  Check mean_check(const Probe& probe, const Prediction& prediction, double level) const {
    Evidence evidence{.kind = options_.reports == "origin_load" ? Measure::Kind::events
                                                                : Measure::Kind::proportion,
                      .values = probe.values,
                      .exact = std::vector(probe.values.size(), prediction.value),
                      .allowance = allowance(probe, prediction),
                      .trials = 1.0 * requests_ * probe.values.size(),
                      .clump = probe.behaviour.clump,
                      .may_see_nothing = probe.system.delays() &&
                                         probe.system.delays()->channel.rate.is_infinite()};
    evidence.kind = options_.reports == "response_time" ? Measure::Kind::amount : evidence.kind;
    Check check{.engine = "program",
                .metric = options_.reports,
                .variant = scenario_label(probe.system),
                .runs = prediction.simulated ? "simulated" : ""};
    test_mean(evidence, level, check);
    return check;
  }

  // A fault such as a stuck slot makes each run settle elsewhere, which can leave their mean right.
  Check spread_check(const Probe& probe, double level) const {
    Check check{.engine = "program",
                .metric = "spread of runs",
                .variant = scenario_label(probe.system),
                .exact = run_deviation(probe)};
    const double slack = probe.rounding + probe.behaviour.cold_bias / requests_;
    test_spread(probe.values, variance_margin * check.exact * check.exact + slack * slack, level,
                check);
    return check;
  }

  bool fits_probe(const Probe& probe, const Prediction& prediction) const {
    if (prediction.value > 1 && options_.reports != "origin_load" &&
        options_.reports != "response_time") {
      // A percentage, to which the tests for shares do not apply.
      return std::abs(interval_of("", probe.values, 0.5).value - prediction.value) <
             100 * (run_deviation(probe) * 3 + allowance(probe, prediction));
    }
    if (prediction.classes.empty()) {
      // The faulty system may scatter and start differently, so its mean gets more room.
      Prediction generous = prediction;
      generous.error += 2 * allowance(probe, prediction);
      return mean_check(probe, generous, fit_level).pass;
    }
    const double room = 5.5 * run_deviation(probe) + 2 * allowance(probe, prediction);
    return std::ranges::all_of(probe.values, [&](double value) {
      return std::ranges::any_of(prediction.classes,
                                 [&](double settled) { return std::abs(value - settled) <= room; });
    });
  }

  // A fault must contradict no scenario, and predict at least one of those that failed.
  bool fits(const Fault& fault) const {
    bool explains = false;
    for (const Probe& probe : probes_) {
      const std::optional<Prediction> prediction =
          predict_with(fault, probe.system, options_.reports, probe.truth.simulated);
      if (!prediction) {
        continue;
      }
      // Runs that scatter far more than any well-mixed system's say nothing through their mean.
      const double spread =
          interval_of("", probe.values, 0.5).standard_error * std::sqrt(probe.values.size());
      const double usual =
          std::max(run_deviation(probe), 0.5 / std::sqrt(requests_)) *
          std::max({1.0, fault.printed(1), prediction->value / std::max(probe.truth.value, 1.0)});
      const bool may_scatter = !prediction->classes.empty() || probe.system.delays() ||
                               fault.system(probe.system).start().kind == Start::Kind::random;
      if (!fits_probe(probe, *prediction) ||
          (!may_scatter && spread > 3 * usual + allowance(probe, *prediction))) {
        return false;
      }
      explains |= std::ranges::any_of(result_.checks, [&](const Check& check) {
        return !check.pass && check.variant == scenario_label(probe.system);
      });
    }
    return explains;
  }

  const CacheSystem& base_;
  const Simulator& simulator_;
  const AuditOptions& options_;
  std::vector<Probe> probes_;
  std::uint64_t requests_ = 0;
  Audit result_;
};

}  // namespace

Audit audit_statistically(const CacheSystem& base, const Simulator& simulator,
                          const AuditOptions& options) {
  return StatisticalAudit(base, simulator, options).run();
}

}  // namespace cachechain
