#include "src/audit/probe.hpp"

#include <cmath>

#include "src/audit/probing_traces.hpp"

namespace cachechain {

Measure::Kind kind_of(const std::string& metric) {
  if (metric == "response_time") {
    return Measure::Kind::amount;
  }
  return metric == "origin_load" ? Measure::Kind::events : Measure::Kind::proportion;
}

std::vector<Content> Probe::trace(const AuditOptions& options, std::uint64_t run) const {
  return trace_from(audit_streams(options, number, run), system.popularity(),
                    options.trace ? options.requests.value_or(usual_audit_requests) : 0);
}

std::optional<Reading> Probe::ask(const AuditCall& call, std::uint64_t run,
                                  const std::vector<Content>& trace) const {
  return call.ask({system, call.options.requests.value_or(usual_audit_requests),
                   seed_from(audit_streams(call.options, number, run)), trace});
}

double Probe::deviation() const { return std::sqrt(behaviour.variance / requests); }

double Probe::spread() const {
  return interval_of("", values, 0.5).standard_error * std::sqrt(values.size());
}

double Probe::steps_of_spread() const { return deviation() / std::max(2 * rounding, 1 / requests); }

double Probe::allowance(const Prediction& prediction) const {
  return prediction.error + rounding + behaviour.cold_bias / requests;
}

Evidence Probe::evidence(const std::string& metric, const Prediction& prediction) const {
  return {.kind = kind_of(metric),
          .values = values,
          .exact = std::vector(values.size(), prediction.value),
          .allowance = allowance(prediction),
          .trials = requests * values.size(),
          .clump = behaviour.clump,
          .may_see_nothing = system.delays() && system.delays()->channel.rate.is_infinite()};
}

}  // namespace cachechain
