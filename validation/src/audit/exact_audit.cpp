#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "src/audit/outcomes.hpp"
#include "src/audit/shrinking.hpp"
#include "src/audit/trace_cases.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

class ExactAudit {
 public:
  explicit ExactAudit(const AuditCall& call) : call_(call), metric_(call.options.reports) {}

  Judgement run() && {
    take_readings(trace_cases(call_));
    Audit result;
    const TraceCase* shortest_failure = nullptr;
    double coarsest = 0;
    for (const TraceCase& one : cases_) {
      call_.log.cover(call_.size_of(one.run()));
      coarsest = std::max(coarsest, 2 * one.rounding);
      result.checks.push_back({.engine = "program",
                               .metric = metric_,
                               .variant = scenario_label(one.system),
                               .runs = fmt::format("a trace of {}", one.trace.size()),
                               .test = "exact match",
                               .exact = one.expected,
                               .value = one.reported,
                               .p_value = one.is_right() ? 1.0 : 0.0,
                               .detectable = 2 * one.rounding,
                               .pass = one.is_right()});
      if (!one.is_right() &&
          (shortest_failure == nullptr || one.trace.size() < shortest_failure->trace.size())) {
        shortest_failure = &one;
      }
    }
    if (shortest_failure != nullptr) {
      result.verdict = Verdict::fail;
      result.explanation = fmt::format(
          "On {} of {} traces the program's answer is not the exact one. The shortest has {}.",
          std::ranges::count(result.checks, false, &Check::pass), cases_.size(),
          counted(shortest_failure->trace.size(), "request"));
      result.counterexample = counterexample_from(*shortest_failure);
    } else if (coarsest > 1.001 * call_.options.resolution) {
      result.explanation = fmt::format(
          "Nothing disagrees, but the program prints only to within {:.2g}. Make it print more "
          "digits.",
          coarsest);
    } else {
      result.verdict = Verdict::pass;
      result.explanation =
          fmt::format("All {} traces give the exact answer, to the digits printed.", cases_.size());
    }
    return {result, [call = call_, cases = std::move(cases_)](Audit& failed) {
              diagnose_by_counts(call.base, call.options.reports, cases, failed);
            }};
  }

 private:
  void take_readings(std::vector<TraceCase> planned) {
    std::vector<std::optional<Reading>> readings(planned.size());
    run_in_order(counted(planned.size(), "trace"), planned.size(), call_.options.threads,
                 [&](std::size_t i) {
                   readings[i] = call_.ask(planned[i].run());
                   if (readings[i]) {
                     planned[i].expected = value_on(planned[i].system, planned[i].trace, metric_);
                   }
                 });
    for (const std::optional<Reading>& reading : readings) {
      if (reading) {
        precision_.add(*reading);
      }
    }
    for (std::size_t i = 0; i < planned.size(); ++i) {
      if (readings[i]) {
        cases_.push_back(with_reading(std::move(planned[i]), *readings[i]));
      }
    }
  }

  TraceCase with_reading(TraceCase one, const Reading& reading) const {
    one.reported = reading.value;
    one.rounding = precision_.rounding_of(reading);
    return one;
  }

  Audit::Counterexample counterexample_from(TraceCase failure) const {
    shrunk(failure.trace, [&](const std::vector<Content>& shorter) {
      TraceCase tried{failure.system, shorter, failure.seed,
                      value_on(failure.system, shorter, metric_)};
      try {
        tried = with_reading(tried, call_.simulator(tried.run()));
      } catch (const NoAnswer&) {
        return false;  // A program that cannot cope with so short a trace shows nothing on it.
      }
      const bool is_wrong = std::isfinite(tried.reported) && !tried.is_right();
      if (is_wrong) {
        failure = std::move(tried);
      }
      return is_wrong;
    });
    return {failure.system, failure.trace, failure.expected, failure.reported,
            dense_ids(failure.trace)};
  }

  const AuditCall& call_;
  const std::string& metric_;
  std::vector<TraceCase> cases_;
  PrintedPrecision precision_;
};

}  // namespace

Judgement audit_exactly(const AuditCall& call) { return ExactAudit(call).run(); }

}  // namespace cachechain
