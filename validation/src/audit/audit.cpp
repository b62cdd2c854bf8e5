#include <fmt/format.h>

#include <algorithm>

#include "base/task.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/alias_table.hpp"
#include "src/audit/audit_steps.hpp"
#include "src/trials.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

double leading_digit_worth(double value) {
  return std::pow(10, std::floor(std::log10(std::abs(value))));
}

void check_audit(const CacheSystem& system, const AuditOptions& options) {
  check_verdict_options(options.false_alarm, options.resolution);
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
  if (options.trace && system.delays()) {
    throw BadInput(
        "a trace has no times, so it cannot drive delays; leave out {trace} or the rates");
  }
  if (options.trace && system.start().kind != Start::Kind::empty &&
      system.caches()[0].policy != Policy::fixed) {
    throw BadInput("with {trace} the program must start empty; leave out --start");
  }
  if (options.replications < 2 || options.replications > 100'000 || options.requests == 0 ||
      (options.trace && options.requests > 100'000'000)) {
    throw BadInput(
        "an audit takes 2 to 100,000 replications, of 1 or more requests and at most 1e8 in a "
        "trace");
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

bool is_deterministic(const CacheSystem& system) {
  return system.start().kind != Start::Kind::random &&
         std::ranges::all_of(system.caches(), [](const Cache& cache) {
           return traits_of(cache.policy).deterministic && cache.delivery == 1;
         });
}

std::uint64_t seed_from(const Streams& streams) {
  return 1 + streams(Purpose::start).below(0x7FFFFFFE);
}

std::vector<Content> trace_from(const Streams& streams, const Popularity& popularity,
                                std::size_t length) {
  std::vector<Content> trace(length);
  Stream stream = streams(Purpose::requests);
  AliasTable(popularity.probabilities()).draw_many(stream, trace);
  return trace;
}

Audit audit(const CacheSystem& system, const Simulator& simulator, const AuditOptions& options) {
  check_audit(system, options);
  const Watch watch = Watch::of(options);
  const std::vector<CacheSystem> scenarios = candidate_scenarios(system, options, true);
  if (!options.trace || std::ranges::none_of(scenarios, is_deterministic)) {
    return audit_statistically(system, simulator, options);
  }
  Audit exact = audit_exactly(system, simulator, options);
  const bool traces_cover_all = std::ranges::all_of(scenarios, is_deterministic);
  if (exact.verdict == Verdict::fail ? exact.diagnosis.has_value() : traces_cover_all) {
    return exact;
  }
  Audit means;
  try {
    means = audit_statistically(system, simulator, options);
  } catch (const NoScenario&) {
    if (!traces_cover_all) {
      exact.reason += " Loss is untested, since no scenario with it has an exact answer.";
    }
    return exact;
  }
  if (exact.verdict == Verdict::fail) {
    // No fault predicts the very counts, but one with chance in it may predict their means.
    exact.diagnosis = means.diagnosis;
    if (means.verdict == Verdict::pass && system.caches()[0].policy == Policy::fifo) {
      exact.diagnosis = "another policy: it behaves as random; or it counts other requests";
    }
    return exact;
  }
  means.checks.insert(means.checks.begin(), exact.checks.begin(), exact.checks.end());
  means.reason += " On traces without loss: " + exact.reason;
  return means;
}

}  // namespace cachechain
