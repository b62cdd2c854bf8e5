#include "src/audit/probe.hpp"

#include <fmt/format.h>

#include <cmath>

#include "src/audit/audit_steps.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {

std::vector<Content> Probe::trace(const AuditOptions& options, std::uint64_t run) const {
  return trace_from(audit_streams(options, number, run), system.popularity(),
                    options.trace ? options.requests.value_or(usual_audit_requests) : 0);
}

Reading Probe::ask(const Simulator& simulator, const AuditOptions& options, std::uint64_t run,
                   const std::vector<Content>& requests) const {
  const Reading reading = simulator({system, options.requests.value_or(usual_audit_requests),
                                     seed_from(audit_streams(options, number, run)), requests});
  if (!std::isfinite(reading.value) || std::abs(reading.value) > 1e100) {
    throw NoAnswer(
        fmt::format("the simulator answered {} for {}", reading.value, scenario_label(system)));
  }
  return reading;
}

double Probe::deviation(double requests) const { return std::sqrt(behaviour.variance / requests); }

double Probe::steps_of_spread(double requests) const {
  return deviation(requests) / std::max(2 * rounding, 1 / requests);
}

}  // namespace cachechain
