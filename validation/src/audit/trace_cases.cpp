#include "src/audit/trace_cases.hpp"

#include <algorithm>

#include "models/cache_structure.hpp"
#include "src/audit/outcomes.hpp"
#include "src/audit/probing_traces.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {

std::vector<TraceCase> trace_cases(const AuditCall& call) {
  const AuditOptions& options = call.options;
  std::vector<TraceCase> cases;
  const auto add = [&](const std::optional<CacheSystem>& system, std::size_t length,
                       bool independent) {
    const auto is_same = [&](const TraceCase& one) {
      return one.trace.size() == length && scenario_label(one.system) == scenario_label(*system);
    };
    if (!system || !is_deterministic(*system) || length == 0 ||
        std::ranges::any_of(cases, is_same)) {
      return;
    }
    const Streams streams = audit_streams(options, cases.size(), 0);
    TraceCase one{.system = *system, .seed = seed_from(streams)};
    if (independent || !options.varied.popularity) {
      one.trace = trace_from(streams, system->popularity(), length);
    } else if (system->contents() == wide_catalogue) {
      one.trace = wide_trace(streams, system->slots(0));
    } else {
      one.trace = probing_trace(streams, system->slots(0), system->contents(), length);
    }
    cases.push_back(std::move(one));
  };
  const auto sized = [&](std::size_t capacity) {
    return sized_scenario(call.base, options, capacity, catalogue_for(capacity));
  };
  for (const CacheSystem& system : candidate_scenarios(call.base, options)) {
    // Primes, so that ratios have digits to print, and short, so that one miss shows in them.
    add(system, 47, true);
    add(system, 499, true);
    add(system, requests_for(system.slots(0)), true);
  }
  const std::uint64_t long_run = options.scope.long_run.value_or(long_run_requests);
  const std::size_t modest = call.allowed(own_rule_in(call.base) ? 3 : 17);
  add(sized(modest), long_run, false);
  if (options.varied.contents) {
    add(sized_scenario(call.base, options, modest, wide_catalogue), wide_requests, false);
  }
  for (const std::size_t capacity : call.capacities(capacity_ladder())) {
    add(sized(capacity), requests_for(capacity), false);
  }
  add(sized(call.allowed(call.base.caches()[0].capacity)), options.requests.value_or(0), false);
  return cases;
}

}  // namespace cachechain
