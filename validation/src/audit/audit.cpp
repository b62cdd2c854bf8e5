#include <fmt/format.h>

#include <algorithm>

#include "base/task.hpp"
#include "base/text.hpp"
#include "markov/caches/reduction.hpp"
#include "models/assumptions.hpp"
#include "models/cache_store.hpp"
#include "models/cache_structure.hpp"
#include "src/audit/audit_steps.hpp"
#include "src/audit/outcomes.hpp"
#include "src/audit/probing_traces.hpp"
#include "src/trials.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

double leading_digit_worth(double value) {
  return std::pow(10, std::floor(std::log10(std::abs(value))));
}

void check_audit(const CacheSystem& system, const AuditOptions& options) {
  require_covered(
      "the audit of a simulator", {Feature::delays, Feature::routing}, system.features(),
      "leave them out, or test a cache with " + Remedy{"stream"} + " and " + Remedy{"features"});
  check_verdict_options(options.false_alarm, options.resolution);
  check_scope(options.scope, {});
  std::vector<std::string> metrics = system.delays()
                                         ? std::vector<std::string>{"response_time", "fallback"}
                                         : std::vector<std::string>{"user_miss", "user_hit"};
  metrics.emplace_back("origin_load");
  for (std::size_t k = 1;
       k <= std::max<std::size_t>(system.caches().size(), options.varied.caches ? 3 : 1); ++k) {
    metrics.push_back(fmt::format("cache_hit_{}", k));
  }
  if (metrics[choose(system.delays() ? "metric with delays" : "metric without delays",
                     options.reports, metrics)] != options.reports) {
    throw BadInput("write the metric " + in_quotes(options.reports) + " in lower case");
  }
  if (options.trace && system.routing() != Routing::all) {
    throw Refused("with " + Remedy{"routing"} +
                  " only the program's means can be judged; leave out {trace}");
  }
  if (options.trace && system.delays()) {
    throw BadInput(
        "a trace has no times, so it cannot drive delays; leave out {trace} or the rates");
  }
  if (options.trace && system.start().kind != Start::Kind::empty &&
      system.caches()[0].policy != Policy::fixed) {
    throw BadInput("with {trace} the program must start empty; leave out " + Remedy{"start"});
  }
  if (options.replications < 2 || options.replications > 100'000 || options.requests == 0 ||
      (options.trace && options.requests > most_traced_requests)) {
    throw BadInput(
        "an audit takes 2 to 100,000 replications, of 1 or more requests and at most 1e8 in a "
        "trace");
  }
}

Judgement judge(const AuditCall& call) {
  const std::vector<CacheSystem> scenarios = candidate_scenarios(call.base, call.options);
  if (!call.options.trace || call.options.scope.within ||
      std::ranges::none_of(scenarios, is_deterministic)) {
    return audit_statistically(call, true);
  }
  Judgement exact = audit_exactly(call);
  if (exact.audit.verdict == Verdict::fail || exact.audit.checks.empty() ||
      std::ranges::all_of(scenarios, is_deterministic)) {
    return exact;
  }
  try {
    Judgement means = audit_statistically(call, false);
    means.audit.checks.insert(means.audit.checks.begin(), exact.audit.checks.begin(),
                              exact.audit.checks.end());
    means.audit.explanation += " On traces without loss: " + exact.audit.explanation;
    return means;
  } catch (const NoScenario&) {
    exact.audit.explanation +=
        " Lost requests were not tested, since no scenario with loss has an exact answer.";
    return exact;
  }
}

}  // namespace

void PrintedPrecision::add(const Reading& reading) {
  finest_ = std::min(finest_, reading.last_digit);
  if (reading.value != 0) {
    finest_relative_ =
        std::min(finest_relative_, reading.last_digit / leading_digit_worth(reading.value));
  }
}

double PrintedPrecision::rounding_of(const Reading& reading) const {
  const double by_digits =
      reading.value == 0 ? 0 : finest_relative_ * leading_digit_worth(reading.value);
  // The last term lets a program compute in single precision.
  return std::min(reading.last_digit, std::max(finest_, by_digits)) / 2 +
         2e-7 * std::max(1.0, std::abs(reading.value));
}

std::size_t AuditCall::allowed(std::size_t capacity) const {
  return options.varied.capacity ? std::clamp(capacity, options.scope.min_capacity,
                                              options.scope.max_capacity.value_or(SIZE_MAX))
                                 : base.caches()[0].capacity;
}

std::vector<std::size_t> AuditCall::capacities(std::vector<std::size_t> usual) const {
  const std::size_t given = allowed(base.caches()[0].capacity);
  return options.varied.capacity
             ? capacities_among(std::move(usual), options.scope,
                                own_rule_in(base).value_or(Policy::lru), {given})
             : std::vector{given};
}

std::pair<Verdict, Message> AuditCall::verdict_on(const std::vector<Check>& checks) const {
  const bool all_exact = std::ranges::none_of(
      checks, [](const Check& check) { return check.runs.ends_with("simulated"); });
  return cachechain::verdict_on(checks, options.false_alarm,
                                options.resolution + options.scope.within.value_or(0),
                                all_exact ? "exact" : "exact or simulated");
}

void AuditCall::refuse_for_want_of_scenarios() const {
  try {
    require_finite_chains(base, "hand the program a {trace}");
  } catch (const Refused& problem) {
    throw NoScenario(problem.message());
  }
  throw NoScenario(
      "every scenario within reach depends on the start, settles too slowly or is too large to "
      "solve; give the program more of {contents}, {capacity}, {requests} and {trace}, or a "
      "smaller system, or audit its cache with " +
      Remedy{"stream"});
}

RunSize AuditCall::size_of(const AuditRun& run) const {
  return {.scenario = scenario_label(run.system) +
                      (knows_length() ? ", " + counted(run.requests, "request") : ""),
          .capacity = static_cast<std::size_t>(run.system.caches()[0].capacity),
          .contents = run.system.contents(),
          .requests = knows_length() ? run.requests : 0,
          .caches = run.system.caches().size(),
          .largest_id = options.trace ? run.system.contents() : 0};
}

std::optional<Reading> AuditCall::ask(const AuditRun& run) const {
  Reading reading;
  const auto take = [&] {
    reading = simulator(run);
    if (!std::isfinite(reading.value) || std::abs(reading.value) > 1e100) {
      throw ProgramFailed(fmt::format("the simulator answered {} for {}", reading.value,
                                      scenario_label(run.system)));
    }
  };
  return log.attempt(size_of(run), take, [&] { return dense_ids(run.trace); })
             ? std::optional(reading)
             : std::nullopt;
}

Audit audit(const CacheSystem& system, const Simulator& simulator, const AuditOptions& options) {
  check_audit(system, options);
  const Watch watch = Watch::of(options);
  const std::shared_ptr<void> known_steps = keep_known_steps(system.caches()[0].policy);
  const Task task("auditing", 0);
  RunLog log;
  Judgement judgement = judge({system, simulator, options, log});
  log.conclude(judgement.audit, options.scope, [&] { judgement.diagnose(judgement.audit); });
  return std::move(judgement.audit);
}

}  // namespace cachechain
