#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "base/text.hpp"
#include "src/audit/chance_checks.hpp"
#include "src/audit/outcomes.hpp"
#include "src/audit/size_checks.hpp"
#include "validation/audit/scenarios.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

/// How the false alarms are shared among the kinds of check.
constexpr double share_of_means = 0.7;
constexpr double share_of_shift = 0.15;
constexpr double share_of_spreads = 0.1;
constexpr double share_of_sizes = 0.05;

/// A scenario's runs double at each further look, of which each may spend a tenth of its check's
/// false alarms. The first look has the other half.
constexpr int most_further_looks = 5;
/// No further look takes the audit beyond this many runs.
constexpr std::size_t most_runs = 1000;

class StatisticalAudit {
 public:
  explicit StatisticalAudit(const AuditCall& call)
      : call_(call), options_(call.options), within_(options_.scope.within.value_or(0)) {}

  Judgement run(bool with_sizes) && {
    const auto unfit = choose_probes();
    if (probes_.empty()) {
      return {audit_by_long_runs(call_)};
    }
    for (const auto& [system, why] : unfit) {
      call_.log.leave_out(call_.size_of({system, options_.requests.value_or(usual_audit_requests)}),
                          why);
    }
    take_readings(std::vector(probes_.size(), options_.replications));
    if (probes_.empty()) {
      return {};
    }
    const double requests = options_.requests.value_or(call_.is_told_length() ? usual_audit_requests
                                                                              : guessed_length());
    std::ranges::for_each(probes_, [&](Probe& probe) { probe.requests = requests; });
    note_limits();
    if (const auto repeats = std::ranges::find_if(
            probes_, [&](const Probe& probe) { return repeats_itself(probe); });
        repeats != probes_.end()) {
      judge_repeats(*repeats);
    } else {
      judge_sequentially();
      if (with_sizes && result_.verdict != Verdict::fail) {
        check_sizes(call_, requests, share_of_sizes * options_.false_alarm, result_);
      }
    }
    for (const Probe& probe : probes_) {
      call_.log.cover(call_.size_of({probe.system, static_cast<std::uint64_t>(requests)}));
    }
    return {result_, [call = call_, probes = std::move(probes_)](Audit& failed) {
              diagnose_by_means(call, probes, failed);
              if (!failed.diagnosis && std::ranges::count(failed.notes, seems_deaf_to_seeds) > 0) {
                failed.diagnosis = "it ignores its seed";
              }
            }};
  }

 private:
  /// Returns the scenarios that make no probe, each with the reason.
  std::vector<std::pair<CacheSystem, std::string>> choose_probes() {
    std::vector<std::pair<CacheSystem, std::string>> unfit;
    for (const CacheSystem& system : candidate_scenarios(call_.base, options_)) {
      if (std::string why = add_probe(system); !why.empty()) {
        unfit.emplace_back(system, std::move(why));
      }
    }
    planned_ = probes_.size();
    return unfit;
  }

  std::string add_probe(const CacheSystem& system) {
    const double requests = options_.requests.value_or(usual_audit_requests);
    // Where the audit chooses the length, a run's cold start must leave room for the resolution.
    const double most_bias = call_.is_told_length() && !options_.requests && !system.delays()
                                 ? options_.resolution * requests / 2
                                 : HUGE_VAL;
    std::string too_slow = "the caches would not settle within a run";
    if (system.slots(0) > std::max(most_bias, 8.0) ||
        experiment_for(system, Engine::automatic).needed_warmup > std::max(1e6, 20 * requests)) {
      return too_slow;
    }
    const std::optional<Prediction> truth = predict(system, options_.reports, precise_requests);
    if (!truth) {
      return "it is too large to solve";
    }
    const bool start_is_known = options_.trace || call_.base.start().kind == Start::Kind::listed;
    if (!truth->classes.empty() || (truth->depends_on_start && !start_is_known)) {
      return "its answer depends on the start";
    }
    const RunBehaviour behaviour = behaviour_of(system, options_.reports, *truth);
    if (behaviour.cold_bias > most_bias && system.slots(0) > 8) {
      return too_slow;
    }
    probes_.push_back({probes_.size(), system, *truth, behaviour});
    return "";
  }

  /// Brings each probe's runs up to its count. A probe in which the program crashes is dropped,
  /// since the runs that are left are no fair sample.
  void take_readings(const std::vector<std::uint64_t>& counts) {
    std::vector<std::pair<std::size_t, std::uint64_t>> runs;
    for (std::size_t p = 0; p < probes_.size(); ++p) {
      for (std::uint64_t run = probes_[p].readings.size(); run < counts[p]; ++run) {
        runs.emplace_back(p, run);
      }
      probes_[p].readings.resize(counts[p]);
    }
    // Each probe's first run comes early, so that one that crashes is not run again and again.
    std::ranges::stable_sort(runs, {}, [](const auto& run) { return run.second; });
    std::vector<std::atomic<bool>> crashed(probes_.size());
    run_in_order(counted(runs.size(), "run"), runs.size(), options_.threads, [&](std::size_t i) {
      const auto [p, run] = runs[i];
      const std::optional<Reading> reading =
          crashed[p] ? std::nullopt : probes_[p].ask(call_, run, probes_[p].trace(options_, run));
      probes_[p].readings[run] = reading.value_or(Reading());
      if (!reading) {
        crashed[p] = true;
      }
    });
    for (std::size_t p = probes_.size(); p-- > 0;) {
      if (crashed[p]) {
        probes_.erase(probes_.begin() + p);
      }
    }
    read_values();
  }

  void read_values() {
    PrintedPrecision precision;
    for (const Probe& probe : probes_) {
      std::ranges::for_each(probe.readings,
                            [&](const Reading& reading) { precision.add(reading); });
    }
    for (Probe& probe : probes_) {
      probe.values.clear();
      for (const Reading& reading : probe.readings) {
        probe.values.push_back(reading.value);
        probe.rounding = std::max(probe.rounding, precision.rounding_of(reading));
      }
    }
  }

  // Guesses the length of the simulator's runs from their spread. It guesses low, since a shorter
  // run is allowed more bias.
  std::uint64_t guessed_length() const {
    std::vector<double> lengths;
    for (const Probe& probe : probes_) {
      if (probe.behaviour.variance > 0 && probe.spread() > 0) {
        lengths.push_back(probe.behaviour.variance /
                          (std::pow(probe.spread(), 2) + std::pow(probe.rounding, 2)));
      }
    }
    return lengths.empty() ? 10'000 : std::clamp(std::ranges::max(lengths) / 4, 1.0, 1e12);
  }

  void note_limits() {
    const Probe& first = probes_.front();
    if (options_.varied.seed &&
        first.ask(call_, 0, first.trace(options_, 0)).value_or(first.readings[0]).value !=
            first.values[0]) {
      result_.messages.emplace_back(
          "The program ignores its seed: two runs with the same seed differed. The checks hold, "
          "but its results cannot be repeated.");
    }
    if (std::ranges::any_of(probes_, [](const Probe& probe) { return probe.truth.simulated; })) {
      result_.messages.emplace_back(
          "Some scenarios have no exact answer. Those marked 'simulated' are checked against this "
          "tool's event simulator.");
    }
    const auto is_lone = [](const Probe& probe) { return probe.system.caches().size() == 1; };
    const Policy policy = call_.base.caches()[0].policy;
    if (!options_.trace && std::ranges::all_of(probes_, is_lone) &&
        (policy == Policy::fifo || policy == Policy::random)) {
      result_.messages.emplace_back(
          "A single FIFO cache and a single Random cache have the same long-run hit ratio, so this "
          "audit cannot tell them apart.");
    }
  }

  // Independent runs whose spread is far above the printed digits and above one event rarely tie.
  bool repeats_itself(const Probe& probe) const {
    const std::size_t distinct = std::set(probe.values.begin(), probe.values.end()).size();
    const double steps = probe.steps_of_spread();
    const bool at_an_end = probe.values[0] == 0 || probe.values[0] == 1;
    const double expected_distinct = std::min<double>(probe.values.size(), 2 * steps);
    return !options_.trace && !at_an_end && probe.values.size() >= 6 && steps >= 3 &&
           4 * distinct <= expected_distinct;
  }

  void judge_repeats(const Probe& probe) {
    const std::size_t distinct = std::set(probe.values.begin(), probe.values.end()).size();
    result_.checks.push_back({.engine = "program",
                              .metric = "distinct answers",
                              .variant = scenario_label(probe.system),
                              .test = "repeats",
                              .exact = static_cast<double>(probe.values.size()),
                              .value = static_cast<double>(distinct),
                              .p_value = 0,
                              .pass = false});
    result_.explanation = fmt::format(
        "{} runs gave {} distinct answer(s), so they are not independent and prove nothing.",
        probe.values.size(), distinct);
    if (options_.varied.seed) {
      result_.verdict = Verdict::fail;
      result_.diagnosis = "it ignores its seed";
    } else {
      result_.explanation += " Pass the program a {seed}.";
    }
  }

  void judge_sequentially() {
    for (std::vector<std::uint64_t> wanted = look(); !wanted.empty(); wanted = look()) {
      take_readings(wanted);
    }
    std::tie(result_.verdict, result_.explanation) = call_.verdict_on(result_.checks);
    if (result_.verdict == Verdict::pass && rules_out_shift_) {
      result_.explanation += fmt::format(
          " An error of {:.2g} that all scenarios share is ruled out too.", smallest_shift());
    }
    if (options_.trace && !options_.scope.within) {
      look_for_chance(probes_, call_, result_);
    }
    qualify_reason();
  }

  double smallest_shift() const { return options_.resolution / 10; }

  double level_at(std::size_t runs, double share) const {
    if (!options_.sequential) {
      return share * options_.false_alarm;
    }
    return share * options_.false_alarm * (runs == options_.replications ? 0.5 : 0.1);
  }

  /// Makes the checks on the runs so far. Returns how many each probe needs for the next look, or
  /// nothing if this was the last.
  std::vector<std::uint64_t> look() {
    result_.checks.clear();
    std::vector<std::uint64_t> wanted;
    for (const Probe& probe : probes_) {
      const Check mean = mean_check(probe);
      const double resolution = options_.resolution + within_;
      const bool is_open = mean.p_value < 0.01 ||
                           (mean.detectable > resolution && mean.detectable <= 2 * resolution);
      wanted.push_back(probe.values.size() * (is_open ? 2 : 1));
      result_.checks.push_back(mean);
      if (call_.knows_length() && probe.behaviour.variance > 0) {
        result_.checks.push_back(spread_check(probe));
      }
    }
    const std::uint64_t for_shift = check_shift();
    std::uint64_t total = 0;
    bool grows = false;
    for (std::size_t p = 0; p < probes_.size(); ++p) {
      wanted[p] =
          std::min(std::max(wanted[p], for_shift), options_.replications << most_further_looks);
      total += wanted[p];
      grows |= wanted[p] > probes_[p].values.size();
    }
    const bool goes_on = options_.sequential && grows && total <= most_runs &&
                         std::ranges::all_of(result_.checks, &Check::pass);
    return goes_on ? wanted : std::vector<std::uint64_t>();
  }

  Check mean_check(const Probe& probe) const {
    Evidence evidence = probe.evidence(options_.reports, probe.truth);
    evidence.allowance += within_;
    Check check{.engine = "program",
                .metric = options_.reports,
                .variant = scenario_label(probe.system),
                .runs = probe.truth.simulated ? "simulated" : ""};
    test_mean(evidence, level_at(probe.values.size(), share_of_means / planned_), check);
    return check;
  }

  // A fault such as a stuck slot makes each run settle elsewhere, which can leave their mean right.
  Check spread_check(const Probe& probe) const {
    Check check{.engine = "program",
                .metric = "spread of runs",
                .variant = scenario_label(probe.system),
                .exact = probe.deviation()};
    const double slack = probe.rounding + probe.behaviour.cold_bias / probe.requests + within_;
    test_spread(probe.values, variance_margin * check.exact * check.exact + slack * slack,
                level_at(probe.values.size(), share_of_spreads / planned_), check);
    return check;
  }

  /// Tests the scenarios' mean, in which a shift that they share shows soonest. Returns how many
  /// runs each needs if the smallest shift is neither proved nor ruled out, and else 0.
  std::uint64_t check_shift() {
    if (probes_.empty() || kind_of(options_.reports) == Measure::Kind::amount) {
      return 0;
    }
    const auto runs_of = [](const Probe& probe) { return probe.values.size(); };
    const std::size_t runs = runs_of(std::ranges::min(probes_, {}, runs_of));
    Evidence all{.kind = kind_of(options_.reports),
                 .values = std::vector<double>(runs),
                 .exact = std::vector<double>(runs),
                 .allowance = within_};
    for (const Probe& probe : probes_) {
      for (std::size_t run = 0; run < runs; ++run) {
        all.values[run] += probe.values[run] / probes_.size();
        all.exact[run] += probe.truth.value / probes_.size();
      }
      all.allowance += probe.allowance(probe.truth) / probes_.size();
      all.trials += probe.requests * runs;
      all.clump = std::max(all.clump, probe.behaviour.clump);
    }
    Check check{.engine = "program", .metric = options_.reports, .variant = "all of the above"};
    test_mean(all, level_at(runs, share_of_shift), check);
    if (probes_.size() > 1) {
      result_.checks.push_back(check);
    }
    // A run's true bias is at most half of what is allowed for it.
    rules_out_shift_ = std::abs(check.value - check.exact) + 2.5 * check.standard_error <
                       smallest_shift() - all.allowance / 2;
    return rules_out_shift_ || all.allowance > 0.6 * smallest_shift() ? 0 : 2 * runs;
  }

  void qualify_reason() {
    const bool scatters = std::ranges::any_of(result_.checks, [](const Check& check) {
      return !check.pass && check.test == "chi-square";
    });
    if (!call_.is_told_length() && (result_.verdict == Verdict::inconclusive || scatters)) {
      result_.explanation += " Without {requests}, " + Remedy{"requests"} +
                             " only declares how long the program's runs are, and must be true.";
    }
    if (result_.verdict == Verdict::inconclusive && !options_.trace &&
        is_deterministic(call_.base) && !call_.base.delays()) {
      result_.explanation +=
          " A program that takes a {trace} can be checked against exact counts, which is quicker.";
    }
    if (result_.verdict != Verdict::pass) {
      return;
    }
    const auto shows_policy = [](const Probe& probe) {
      return probe.system.caches().size() > 1 || probe.system.popularity().text() != "uniform";
    };
    const auto shows_contents = [&](const Probe& probe) {
      return contents_matter(probe.system, options_.reports);
    };
    if (std::ranges::none_of(probes_, shows_contents)) {
      result_.explanation +=
          " The policy is untested, and so is whether fetched contents are stored: testing those "
          "needs slow fetches, and a capacity below the number of contents.";
    } else if (std::ranges::none_of(probes_, shows_policy)) {
      result_.explanation +=
          " The policy is untested: under uniform popularity, all policies give a single cache the "
          "same hit ratio. Add {popularity}, or give another " +
          Remedy{"popularity"} + ".";
    }
  }

  const AuditCall& call_;
  const AuditOptions& options_;
  double within_;
  std::vector<Probe> probes_;
  /// The number of probes before any was dropped for a crash.
  std::size_t planned_ = 0;
  bool rules_out_shift_ = false;
  Audit result_;
};

}  // namespace

Judgement audit_statistically(const AuditCall& call, bool with_sizes) {
  return StatisticalAudit(call).run(with_sizes);
}

}  // namespace cachechain
