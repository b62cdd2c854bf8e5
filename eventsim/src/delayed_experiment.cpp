#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/cache_structure.hpp"
#include "montecarlo/workload_effort.hpp"
#include "src/delayed_run.hpp"

namespace cachechain {
namespace {

/// Rough time scales of a system with delays, good only for choosing the effort.
struct TimeScales {
  /// Requests that arrive while a typical one waits.
  double backlog = 0;
  /// The share of requests that get to change a cache.
  double updates = 1;
  /// Requests between two that rescue a lost one, for the rarest content and with no timer.
  double rescue = 0;
};

/// Under hash routing it is that of the worst shard.
double chance_of_reaching_none(const CacheSystem& system) {
  double product = 1;
  double mean = 0;
  double worst = 0;
  for (const Cache& cache : system.caches()) {
    const double lost = cache.delivery.complement().value();
    product *= lost;
    mean += lost / system.caches().size();
    worst = std::max(worst, lost);
  }
  if (system.routing() == Routing::all) {
    return product;
  }
  return system.routing() == Routing::random ? mean : worst;
}

TimeScales time_scales_of(const CacheSystem& system) {
  const Delays& delays = *system.delays();
  const double lambda = delays.request_rate.value();
  const double mu = delays.channel.rate.value();
  const double theta = delays.origin.rate.value();
  const double alpha = delays.timeout.rate.value();
  const double gamma = delays.fallback.rate.value();
  const auto beats_timer = [&](double rate) {
    return std::isinf(rate) ? 1 : rate / (rate + alpha);
  };
  const double all_lost = chance_of_reaching_none(system);
  const double stored = beats_timer(mu) * beats_timer(theta);
  const auto done_by = [&](double t) {
    const auto passed = [&](double rate) { return std::min(1.0, rate * t / 2); };
    return passed(alpha) * passed(gamma) +
           (1 - all_lost) * stored * beats_timer(mu) * passed(mu) * passed(mu) * passed(theta);
  };
  const double requested = system.popularity().requested();
  double wait = 0.01 / lambda;
  while (done_by(wait) < 0.5 && lambda / requested * wait * done_by(wait) < 2 && wait < 1e30) {
    wait *= 1.5;
  }
  TimeScales scales{.backlog = lambda * wait, .updates = stored / (1 + lambda * wait / requested)};
  for (const double q : system.popularity().probabilities()) {
    if (alpha == 0 && all_lost > 0 && q > 0) {
      scales.rescue = std::max(scales.rescue, 1 / (q * (1 - all_lost)));
    }
  }
  return scales;
}

}  // namespace

Experiment delayed_experiment(const CacheSystem& system, EventLog* log) {
  using Kind = Measure::Kind;
  require_covered("the event simulator",
                  workload_features.with({Feature::delays, Feature::routing}), system.features());
  Experiment experiment = cache_experiment(system, "eventsim", 0);
  experiment.metrics = {{"response_time", Kind::amount}, {"fallback"}};
  experiment.counts = {"requests", "served", "fallbacks", "fetches"};
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    experiment.metrics.push_back({cache_hit_name(k), Kind::proportion, experiment.counts.size()});
    experiment.counts.push_back(fmt::format("arrivals_{}", k + 1));
  }
  experiment.metrics.push_back({"origin_load", Kind::events});
  for (const char* name : {"response_time_p50", "response_time_p90", "response_time_p95",
                           "response_time_p99", "waiting"}) {
    experiment.metrics.push_back({name, Kind::amount});
  }

  const TimeScales scales = time_scales_of(system);
  const double for_queues = 10 * std::max(scales.backlog, scales.rescue);
  const double for_caches = experiment.needed_warmup / std::max(scales.updates, 1e-15);
  const double affordable = 50'000 + 10.0 * experiment.usual.warmup;
  const double warmup =
      std::max({1000.0, std::min(for_queues, 2e6), std::min(for_caches, affordable)});
  experiment.least_warmup =
      std::max({200.0, std::min(for_queues, 2e6), std::min(experiment.needed_warmup, affordable)});
  experiment.needed_warmup = std::max(for_queues, for_caches);
  experiment.usual =
      usual_effort(warmup, std::max({50'000.0, warmup, std::min(5 * for_queues, 2e6)}),
                   2.0 * system.caches().size(), experiment.may_split_into_classes);
  experiment.clump *= 1 + scales.backlog / system.popularity().requested();
  experiment.bytes += 8.0 * system.contents();

  const auto table = std::make_shared<AliasTable>(system.popularity().probabilities());
  experiment.run_singly([=](const RunOrder& order, std::uint64_t number) {
    return run_delayed(system, *table, order, number, log);
  });
  allow_for_demand(system.demand(), experiment);
  start_at_random_phase(longest_ttl(system), experiment);
  return experiment;
}

}  // namespace cachechain
