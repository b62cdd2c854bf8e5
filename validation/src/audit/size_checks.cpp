#include "src/audit/size_checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "markov/caches/reduction.hpp"
#include "models/cache_structure.hpp"
#include "montecarlo/distributions.hpp"
#include "montecarlo/runner.hpp"
#include "src/audit/outcomes.hpp"
#include "src/audit/probe.hpp"
#include "src/audit/probing_traces.hpp"
#include "validation/audit/scenarios.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

struct SizedRun {
  CacheSystem system;
  std::uint64_t requests = 0;
  /// Its trace is a loop, which tells apart policies that have the same means.
  bool loops = false;
  /// The verdict rests on it, so it must reach the resolution.
  bool decides = false;
  std::optional<Reading> reading;
  /// What right simulators give, whether they start empty or full and whatever they discard.
  std::vector<double> right;
  /// The last value of `right`, which is the long run's, was solved and not simulated.
  bool is_exact = false;
  /// The variance of a right run times its length, as our simulator measured it.
  double variance = 0;
};

/// The share of the requests that are a content's first, on average.
double share_of_firsts(const SizedRun& run) {
  double firsts = 0;
  for (const double q : run.system.popularity().probabilities()) {
    firsts += run.loops ? 1 : -std::expm1(-q * run.requests);
  }
  return firsts / run.requests;
}

class SizeChecks {
 public:
  SizeChecks(const AuditCall& call, double requests, const std::vector<CacheSystem>& deciding = {})
      : call_(call), metric_(call.options.reports), own_length_(requests) {
    for (const CacheSystem& system : deciding) {
      add({system, std::clamp<std::uint64_t>(1000 * system.slots(0), 2'000'000, 20'000'000), false,
           true});
    }
    const AuditOptions& options = call.options;
    const bool may_loop = options.trace && options.varied.contents && options.varied.popularity &&
                          !options.scope.within;
    if (const std::uint64_t length = options.scope.long_run.value_or(long_run_requests);
        length > 0 && call.is_told_length()) {
      plan(call.allowed(3), catalogue_for(call.allowed(3)), length);
      if (may_loop) {
        plan(call.allowed(16), call.allowed(16) + 1, length, true);
      }
    }
    for (const std::size_t capacity : call.capacities({17, 129, 1025, 4097})) {
      // Up to here a list of probabilities fits on a command line. The largest has over 65,536.
      plan(capacity, std::max(3 * capacity + 2, capacity < 10'000 ? 0 : std::size_t{80'000}),
           std::max<std::uint64_t>(200'000, 100 * capacity));
      if (may_loop && capacity > 1) {
        plan(capacity, capacity + 1, std::max<std::uint64_t>(50'000, 30 * capacity), true);
      }
    }
  }

  bool can_decide() const { return std::ranges::any_of(runs_, &SizedRun::decides); }

  void run(double level, Audit& result) {
    run_in_order(counted(runs_.size(), "large scenario"), runs_.size(), call_.options.threads,
                 [&](std::size_t i) { take_reading(i); });
    std::erase_if(runs_, [](const SizedRun& run) { return !run.reading; });
    if (runs_.empty()) {
      return;
    }
    std::ranges::for_each(runs_, [&](const SizedRun& run) { precision_.add(*run.reading); });
    const std::vector<Check> checks = checks_by_best_convention(level / runs_.size(), result);
    result.checks.insert(result.checks.end(), checks.begin(), checks.end());
    if (const auto wrong = std::ranges::find(checks, false, &Check::pass); wrong != checks.end()) {
      result.verdict = Verdict::fail;
      result.explanation = fmt::format(
          "{} of {} large or long runs disagree. For {} ({}) the program gives {:.6g}, where "
          "{:.6g} is right.",
          std::ranges::count(checks, false, &Check::pass), checks.size(), wrong->variant,
          wrong->runs, wrong->value, wrong->exact);
      return;
    }
    std::vector<Check> deciding;
    double coarsest = 0;
    for (std::size_t i = 0; i < runs_.size(); ++i) {
      if (runs_[i].decides) {
        deciding.push_back(checks[i]);
      }
      coarsest = std::max(coarsest, *checks[i].detectable);
    }
    if (!deciding.empty()) {
      std::tie(result.verdict, result.explanation) = call_.verdict_on(deciding);
    }
    result.explanation += fmt::format(" In {}, no result is off by more than {:.2g}.",
                                      counted(checks.size(), "large or long run"), coarsest);
  }

 private:
  void plan(std::size_t capacity, std::size_t contents, std::uint64_t requests,
            bool loops = false) {
    const std::optional<CacheSystem> system =
        sized_scenario(call_.base, call_.options, capacity, contents);
    if (system) {
      add({*system, call_.is_told_length() ? requests : own_length_, loops});
    }
  }

  void add(const SizedRun& run) {
    if (const std::string obstacle = obstacle_to(run); !obstacle.empty()) {
      call_.log.leave_out(call_.size_of({run.system, run.requests}), obstacle);
    } else {
      runs_.push_back(run);
    }
  }

  std::string obstacle_to(const SizedRun& run) const {
    const CacheSystem& system = run.system;
    if (run.requests > most_traced_requests) {
      return "it needs runs of over 1e8 requests";
    }
    if (own_rule_in(system) && system.contents() > 20) {
      return "the rule would take too long to simulate";
    }
    if (draws_frozen_contents(system) ||
        (!call_.options.trace && system.routing() == Routing::all &&
         churning_caches(system).size() > 1 && !forgets_start(system))) {
      return "its answer depends on the start";
    }
    if (run.requests < 20 * system.slots(0) ||
        (!run.loops &&
         experiment_for(system, Engine::automatic).needed_warmup > 3 * run.requests)) {
      return "the caches would not settle within a run";
    }
    return "";
  }

  void take_reading(std::size_t i) {
    SizedRun& run = runs_[i];
    const Streams streams = audit_streams(call_.options, 1000 + i, 0);
    const std::vector<Content> trace =
        run.loops
            ? looping_trace(run.system.contents(), run.requests)
            : trace_from(streams, run.system.popularity(), call_.options.trace ? run.requests : 0);
    const AuditRun asked{run.system, run.requests, seed_from(streams), trace};
    run.reading = call_.ask(asked);
    if (!run.reading) {
      return;
    }
    call_.log.cover(call_.size_of(asked));
    if (run.loops) {
      const std::vector<std::uint32_t> outcomes = outcomes_on(run.system, trace, metric_, streams);
      run.right = {mean_of(outcomes), mean_of(std::span(outcomes).last(trace.size() / 2))};
    } else {
      find_right_values(run);
    }
  }

  Interval simulated(const CacheSystem& system, const Effort& effort) const {
    return run_experiment(experiment_for(system, Engine::automatic),
                          {.seed = call_.options.seed,
                           .requests = effort.requests,
                           .warmup = effort.warmup,
                           .replications = effort.replications})
        .metrics[metric_];
  }

  void find_right_values(SizedRun& run) const {
    const CacheSystem& system = run.system;
    const Effort once{.requests = run.requests, .replications = 1};
    run.right = {simulated(system, once).value};
    if (!own_rule_in(system) && system.caches()[0].policy != Policy::fixed) {
      run.right.push_back(simulated(system.with_start({Start::Kind::random}), once).value);
    }
    const std::optional<Prediction> long_run =
        some_churn_needs_search(system) ? std::nullopt : predict_cheaply(system, metric_);
    run.is_exact = long_run.has_value();
    // A large cache that has a formula scatters about as independent requests would.
    if (long_run && system.slots(0) > 100) {
      run.right.push_back(long_run->value);
      return;
    }
    const std::uint64_t warmup = experiment_for(system, Engine::automatic).needed_warmup + 1000;
    const Effort effort{warmup, std::max(warmup, run.requests / 12), 12};
    const Interval settled = simulated(system, effort);
    run.variance = std::pow(settled.standard_error, 2) * effort.requests * effort.replications;
    run.right.push_back(long_run ? long_run->value : settled.value);
  }

  Check check_of(const SizedRun& run, ColdMisses convention, double level) const {
    const double share = share_of_firsts(run);
    auto [low, high] = std::ranges::minmax(run.right);
    const bool is_amount = kind_of(metric_) == Measure::Kind::amount;
    const double most = metric_ == "origin_load" ? run.system.caches().size() : 1;
    // At least what independent requests can give. The margin also covers our own runs' scatter.
    const double variance =
        std::max(run.variance, is_amount ? 2 * high * high + 1e-300 : most * most / 4);
    const double error = std::sqrt(variance_margin * variance / run.requests);
    const double slack =
        precision_.rounding_of(*run.reading) + call_.options.scope.within.value_or(0);
    if (convention != ColdMisses::counted) {
      low = high = as_reported(convention, run.system, metric_, run.right.front(), share);
    }
    const double gap =
        std::max({low - run.reading->value, run.reading->value - high, slack}) - slack;
    const double p_value = 2 * normal_above(gap / error);
    const double reach = high - low + slack + error * (normal_point(level / 2) + 1.65);
    return {.engine = "program",
            .metric = metric_,
            .variant = scenario_label(run.system),
            .runs = fmt::format("{} of {}{}", run.loops ? "a loop" : "one run",
                                grouped(run.requests), run.is_exact ? "" : ", simulated"),
            .test = "normal",
            .exact = run.right.back(),
            .value = run.reading->value,
            .standard_error = error,
            .p_value = p_value,
            .detectable = is_amount && high > 0 ? reach / high : reach,
            .pass = p_value >= level};
  }

  // In a large catalogue the first requests weigh as much as a fault, so one way of counting them
  // must explain every run.
  std::vector<Check> checks_by_best_convention(double level, Audit& result) const {
    const auto checks_by = [&](ColdMisses convention) {
      std::vector<Check> checks(runs_.size());
      std::ranges::transform(runs_, checks.begin(),
                             [&](const SizedRun& run) { return check_of(run, convention, level); });
      return checks;
    };
    std::vector<Check> plain = checks_by(ColdMisses::counted);
    if (std::ranges::all_of(plain, &Check::pass) || call_.base.delays()) {
      return plain;
    }
    for (const ColdMisses convention : {ColdMisses::dropped, ColdMisses::taken_for_hits}) {
      if (std::vector<Check> checks = checks_by(convention);
          std::ranges::all_of(checks, &Check::pass)) {
        result.messages.emplace_back(
            "The large scenarios agree only if the program does not count a content's first "
            "request as a miss.");
        return checks;
      }
    }
    return plain;
  }

  const AuditCall& call_;
  const std::string& metric_;
  std::uint64_t own_length_;
  std::vector<SizedRun> runs_;
  PrintedPrecision precision_;
};

}  // namespace

void check_sizes(const AuditCall& call, double requests, double level, Audit& result) {
  SizeChecks(call, requests).run(level, result);
}

Audit audit_by_long_runs(const AuditCall& call) {
  SizeChecks checks(call, 0, candidate_scenarios(call.base, call.options));
  if (!call.is_told_length() || !checks.can_decide()) {
    call.refuse_for_want_of_scenarios();
  }
  Audit result{.explanation = "No scenario that could decide the verdict could be run."};
  checks.run(call.options.false_alarm, result);
  return result;
}

}  // namespace cachechain
