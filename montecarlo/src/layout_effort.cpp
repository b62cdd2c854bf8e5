#include "montecarlo/layout_effort.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "models/cache_structure.hpp"
#include "models/pending_fetches.hpp"
#include "models/shards.hpp"
#include "models/slow_origin.hpp"
#include "models/traffic/trace_gap.hpp"
#include "models/traffic/traffic.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

/// Some caches without a layout, which get one in `stretch` of the whole system's requests.
struct PlannedPart {
  CacheSystem system;
  double stretch = 1;
  /// So many of the whole system's caches are like it.
  std::size_t copies = 1;
};

std::vector<PlannedPart> parts_to_plan(const CacheSystem& system) {
  const CacheSystem instant = system.with_delays({}).with_slow_origin({});
  if (system.demand().trace || !system.features().has(Feature::routing)) {
    return {{instant.with_routing(Routing::all)}};
  }
  std::vector<PlannedPart> parts;
  Demand demand = system.demand();
  demand.request_rate = system.request_rate();
  const CacheSystem paced = instant.with_demand(demand);
  const bool keeps_rate = demand.traffic && system.routing() == Routing::random;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (repeats_routed_cache(system, k)) {
      ++parts.back().copies;
    } else if (const std::optional<RoutedCache> routed = routed_cache(paced, k)) {
      parts.push_back({routed->system, keeps_rate ? 1 : 1 / routed->share});
    }
  }
  return parts;
}

/// Raises the experiment's effort to what one part calls for. `most_stretch` keeps a cache that
/// gets few requests from making the default run very long.
void absorb_plan(const Experiment& own, const PlannedPart& part, double most_stretch,
                 Experiment& experiment) {
  const double stretch = std::min(part.stretch, most_stretch);
  const double warmup = own.usual.warmup * stretch;
  const double requests =
      std::clamp<double>(warmup, own.usual.requests, own.usual.requests * std::max(stretch, 1.0));
  Effort& usual = experiment.usual;
  usual.warmup = std::max<double>(usual.warmup, warmup);
  usual.requests = std::max<double>(usual.requests, requests);
  usual.replications = std::max(usual.replications, own.usual.replications);

  experiment.needed_warmup = std::max(experiment.needed_warmup, own.needed_warmup * part.stretch);
  experiment.warmup_is_guess |= own.warmup_is_guess;
  experiment.may_split_into_classes |= own.may_split_into_classes;
  experiment.bytes += part.copies * own.bytes;
  experiment.random = own.random;
  experiment.has_end_state = own.has_end_state;
  experiment.affordable_requests = own.affordable_requests;
  experiment.recorded_requests = own.recorded_requests;
  std::ranges::for_each(own.notes, [&](const Message& note) { add_once(experiment.notes, note); });
  experiment.clump = std::max(experiment.clump, own.clump);
  experiment.kept.insert(experiment.kept.end(), own.kept.begin(), own.kept.end());
}

/// The request probability of the most popular content that the smallest cache has no room for.
double first_left_out(const CacheSystem& system) {
  const Demand& demand = system.demand();
  const double shards = is_sharded(system) ? system.caches().size() : 1;
  const double capacity = std::ranges::min(system.caches(), {}, &Cache::capacity).capacity;
  const double held = shards * capacity / mean_requested_size(demand);
  if (held >= demand.popularity.size()) {
    return 0;
  }
  return demand
      .popularity[demand.popularity.most_popular(static_cast<std::size_t>(held) + 1).back()];
}

// A content that gets x requests during a fetch is stored 1 + x times more slowly. If all fetches
// take the same time, the contents that were first fetched together also stay in step, until the
// random gaps between their fetches add up to a good part of one. That takes about x² / 20 fetches.
void allow_for_fetches(const CacheSystem& system, Experiment& experiment) {
  constexpr double fetches_to_settle = 15;
  constexpr double fetches_to_measure = 50;
  constexpr double affordable_more = 3e6;
  const SlowOrigin& origin = *system.slow_origin();
  const double backlog = requests_per_fetch(system);
  if (backlog == 0) {
    return;
  }
  const double x = system.demand().has_catalogue() ? backlog * first_left_out(system) : 0;
  const bool may_stay_in_step =
      origin.law.kind == DelayLaw::Kind::fixed && experiment.needed_warmup > 0;
  // The longest fetches of a law with a heavy tail hold most of the waiting.
  const double long_fetch = backlog * 2 * mean_time_left(origin) / origin.fetch_time.value();
  const double more = x * experiment.needed_warmup +
                      fetches_to_settle * long_fetch * (1 + (may_stay_in_step ? x * x / 20 : 0));

  experiment.needed_warmup += more;
  experiment.warmup_is_guess = true;
  experiment.usual.warmup += std::llround(std::min(more, affordable_more));
  experiment.usual.requests = std::max<double>(
      experiment.usual.requests, std::min(fetches_to_measure * long_fetch, affordable_more));
  experiment.clump = std::max(experiment.clump, Experiment().clump * (1 + x));
  const double contents = system.demand().has_catalogue() ? system.contents() : HUGE_VAL;
  const double fetches_per_request =
      system.features().has(Feature::routing) ? 1 : system.caches().size();
  experiment.bytes += PendingFetches::bytes_per_fetch *
                      std::min(backlog * fetches_per_request, contents * system.caches().size());
}

}  // namespace

void plan_for_layout(const CacheSystem& system,
                     const std::function<Experiment(const CacheSystem&)>& plan_of,
                     Experiment& experiment) {
  constexpr double most_stretch_per_cache = 4;
  const double caches = system.caches().size();
  experiment.usual = {};
  experiment.needed_warmup = 0;
  experiment.may_split_into_classes = false;
  experiment.bytes = 0;

  for (const PlannedPart& part : parts_to_plan(system)) {
    absorb_plan(plan_of(part.system), part, most_stretch_per_cache * caches, experiment);
  }
  if (system.slow_origin()) {
    allow_for_fetches(system, experiment);
  }

  if (system.demand().trace) {
    const bool draws_caches = system.routing() == Routing::random && caches > 1;
    const bool draws_times =
        system.slow_origin() && system.slow_origin()->law.kind != DelayLaw::Kind::fixed;
    experiment.random |= draws_caches || draws_times;
    return;
  }
  // A request to a cache with fetches under way costs about as much as two plain ones.
  const Effort rounded = usual_effort(experiment.usual.warmup, experiment.usual.requests,
                                      system.slow_origin() ? 2 : 1, false);
  experiment.usual.warmup = rounded.warmup;
  experiment.usual.requests = rounded.requests;
  if (system.demand().traffic) {
    experiment.trace_gap = trace_gap_of(system);
  } else if (!experiment.may_split_into_classes) {
    experiment.usual.replications = std::min(experiment.usual.replications, rounded.replications);
  }
}

double requests_per_fetch(const CacheSystem& system) {
  if (!system.slow_origin() || system.demand().trace) {
    return 0;
  }
  const double time = system.slow_origin()->fetch_time.value();
  return system.demand().traffic ? system.demand().traffic->requests_in(time)
                                 : time * system.request_rate().value();
}

}  // namespace cachechain
