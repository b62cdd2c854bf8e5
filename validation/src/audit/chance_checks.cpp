#include "src/audit/chance_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "src/audit/outcomes.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

bool follows_fifo(const Probe& probe, const AuditOptions& options) {
  std::vector<Cache> caches = probe.system.caches();
  for (Cache& cache : caches) {
    cache.policy = cache.policy == Policy::random ? Policy::fifo : cache.policy;
  }
  const CacheSystem fifo = probe.system.with_delays({}).with_caches(caches);
  bool follows = is_deterministic(fifo) && probe.values.size() >= 12;
  for (std::size_t run = 0; follows && run < probe.values.size(); ++run) {
    follows = std::abs(probe.values[run] - value_on(fifo, probe.trace(options, run),
                                                    options.reports)) <= probe.rounding;
  }
  return follows;
}

// A policy may read its draws and yet leave nothing to them, as a user's rule or a cache of one
// can.
bool must_scatter(const Probe& probe, const AuditOptions& options) {
  const std::vector<Content> trace = probe.trace(options, 0);
  return std::ranges::any_of(probe.system.caches(),
                             [](const Cache& cache) {
                               return cache.delivery != 1 || cache.policy == Policy::random;
                             }) ||
         value_on(probe.system, trace, options.reports, {1}) !=
             value_on(probe.system, trace, options.reports, {2});
}

bool is_deaf_to_seeds(const Probe& probe, const AuditCall& call) {
  const std::vector<Content> trace = probe.trace(call.options, 0);
  return std::ranges::all_of(std::array{1, 2, 3, 4, 5}, [&](int run) {
    const std::optional<Reading> reading = probe.ask(call, run, trace);
    return reading && reading->value == probe.values[0];
  });
}

}  // namespace

void look_for_chance(const std::vector<Probe>& probes, const AuditCall& call, Audit& result) {
  const AuditOptions& options = call.options;
  const auto telling = std::ranges::find_if(probes, [](const Probe& probe) {
    return !is_deterministic(probe.system) && probe.system.slots(0) > 1 &&
           probe.steps_of_spread() >= 10;
  });
  if (telling == probes.end()) {
    return;
  }
  if (follows_fifo(*telling, options)) {
    result.verdict = Verdict::fail;
    result.explanation = fmt::format(
        "On all {} traces for {} the program gives exactly FIFO's counts, which random eviction "
        "would not.",
        telling->values.size(), scenario_label(telling->system));
    result.diagnosis = "another policy: it behaves as fifo";
  } else if (options.varied.seed && must_scatter(*telling, options) &&
             is_deaf_to_seeds(*telling, call)) {
    result.messages.emplace_back(seems_deaf_to_seeds);
  }
}

}  // namespace cachechain
