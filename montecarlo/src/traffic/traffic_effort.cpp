#include "montecarlo/traffic/traffic_effort.hpp"

#include <algorithm>
#include <cmath>

#include "models/cache_store.hpp"
#include "models/network/routers.hpp"
#include "models/policy_facts.hpp"
#include "models/traffic/recorded_trace.hpp"
#include "models/traffic/trace_gap.hpp"
#include "montecarlo/cache_setup.hpp"
#include "montecarlo/traffic/traffic_source.hpp"

namespace cachechain {
namespace {

/// Requests after which a cache that started empty hits as often as it will in the long run.
/// `list_time` is the longest of its characteristic times, if those are known.
double traffic_settling_requests(const Traffic& traffic, const Cache& cache,
                                 std::optional<double> list_time) {
  // The contents that matter have all been requested after the longest gap, and have all reached a
  // lossy cache after some more.
  const double delivery = cache.delivery.value();
  const double to_meet_all = traffic.longest_gap() * (delivery == 1 ? 1 : 3 / delivery);
  const double to_fill = traffic.time_to_fill(cache.capacity) / delivery;
  if (delivery == 0 || traffic.fitting_sizes(cache.capacity).contents == 0) {
    return 0;
  }
  const Erasure erasure = traffic.erasure_of(cache.expiry);
  // Entries that were stored together expire together, for some lifetimes.
  constexpr double lifetimes = 4;
  const double for_ttl = erasure.ttl < HUGE_VAL ? lifetimes * erasure.ttl : 0;
  if (cache.policy == Policy::lru || cache.capacity == unlimited_capacity) {
    // Such a cache remembers nothing from before its oldest entry. The margin is for the chance
    // that the requests are few.
    const double oldest = std::min({2 * to_fill + 100 / delivery, to_meet_all, erasure.idle});
    return erasure.ttl < HUGE_VAL ? std::min(for_ttl, lifetimes * 4 * to_meet_all) : oldest;
  }
  constexpr double passes_through_list = 12;
  constexpr double fills_without_times = 80;
  const double turnover = list_time ? passes_through_list * std::max(*list_time, to_fill)
                                    : fills_without_times * to_fill;
  return for_ttl > 0 ? std::min(turnover, 4 * for_ttl) : turnover;
}

/// The variance of a run's mean request rate. A few very popular contents come and go, and with
/// them that rate and every ratio.
double variance_of_request_rate(const Traffic& traffic, double requests) {
  double variance = 0;
  for (const TrafficClass& one : traffic.classes()) {
    const double over_many_lives = one.share / one.gaps.last() / requests;
    variance += std::min(over_many_lives, one.share * one.share / std::max(one.alive(), 1e-9));
  }
  return variance;
}

/// Many short runs, since each meets other popular contents. `cost` is the work of one request,
/// where 1 is a request to one cache.
void set_traffic_effort(const Traffic& traffic, double cost, Experiment& experiment) {
  const double most_warmup = std::max(1e7 / cost, 1e6);
  constexpr double least_requests = 20'000;
  constexpr double wanted_error = 0.0005;
  constexpr double affordable_work = 1e8;
  const double warmup = std::clamp(experiment.needed_warmup, 1000.0, most_warmup);
  // A run starts by drawing the contents that are alive, which should not be most of its work.
  const double requests = std::max({least_requests, warmup, traffic.alive()});
  // A ratio of about a half varies half as much as the rate does.
  const double needed = variance_of_request_rate(traffic, requests) / 4 / std::pow(wanted_error, 2);
  experiment.usual = usual_effort(warmup, requests, cost, false);
  experiment.usual.replications = std::clamp(std::ceil(needed), 16.0, 4096.0);
  experiment.affordable_requests = affordable_work / cost;
}

/// What caches without a catalogue share, wherever they stand.
void prepare_open_caches(const Demand& demand, std::span<const Cache> caches, bool has_workload,
                         Experiment& experiment) {
  // An entry has its size, its times and its alarms, beside what any store keeps.
  constexpr double per_timed_entry = 200;
  double contents = 0;
  if (demand.trace) {
    contents = demand.trace->distinct;
    experiment.recorded_requests = demand.trace->reads;
    experiment.usual = {0, demand.trace->reads, 16};
    experiment.bytes = 0;
  } else {
    const Traffic& traffic = *demand.traffic;
    contents = traffic.working_set(experiment.usual.warmup + experiment.usual.requests);
    experiment.bytes = TrafficSource::bytes(traffic);
    const FittingSizes sizes = traffic.fitting_sizes(unlimited_capacity);
    for (Measure& measure : experiment.metrics) {
      if (measure.name == "byte_miss") {
        measure.clump = experiment.clump * sizes.typical_byte() / sizes.mean;
      }
    }
  }
  for (const Cache& cache : caches) {
    if (has_workload) {
      require_built_in(cache.policy);
    }
    prepare_for_own_rule(cache.policy, experiment);
    const double held = std::min<double>(cache.capacity, contents);
    experiment.bytes +=
        store_bytes(cache.policy, held, 2 * contents) + (has_workload ? per_timed_entry * held : 0);
  }
  experiment.has_end_state = false;
  experiment.may_split_into_classes = false;
}

bool leaves_nothing_to_chance(const Cache& cache) {
  return (cache.delivery == 1 || cache.delivery == 0) && traits_of(cache.policy).deterministic &&
         cache.expiry.law == Expiry::Law::fixed;
}

}  // namespace

void plan_by_list_times(const CacheSystem& system,
                        std::span<const std::optional<double>> list_times, Experiment& experiment) {
  const Traffic& traffic = *system.demand().traffic;
  const std::vector<Cache>& caches = system.caches();
  experiment.needed_warmup = 0;
  for (std::size_t k = 0; k < caches.size(); ++k) {
    experiment.needed_warmup = std::max(
        experiment.needed_warmup, traffic_settling_requests(traffic, caches[k], list_times[k]));
  }
  set_traffic_effort(traffic, caches.size(), experiment);
}

void plan_without_catalogue(const CacheSystem& system, Experiment& experiment) {
  const std::vector<Cache>& caches = system.caches();
  if (system.demand().traffic) {
    plan_by_list_times(system, std::vector<std::optional<double>>(caches.size()), experiment);
    experiment.warmup_is_guess = std::ranges::any_of(
        caches, [](const Cache& cache) { return cache.policy != Policy::lru || cache.expiry.ttl; });
    experiment.trace_gap = trace_gap_of(system);
  } else {
    experiment.random = !std::ranges::all_of(caches, leaves_nothing_to_chance);
  }
  prepare_open_caches(system.demand(), caches, has_workload_features(system.features()),
                      experiment);
}

void plan_without_catalogue(const NetworkSystem& system, double hops, double storing,
                            Experiment& experiment) {
  const Network& network = system.network();
  const double clients = network.topology.clients().size();
  const std::vector<Cache> caches = system.caches();
  experiment.warmup_is_guess = network.traffic != nullptr;
  if (network.traffic) {
    for (Cache edge : largest_cache_of_each_policy(system)) {
      // An edge router sees one client's requests, as if the others' were lost.
      edge.delivery = 1 / clients;
      experiment.needed_warmup = std::max(
          experiment.needed_warmup,
          traffic_settling_requests(*network.traffic, edge, std::nullopt) / std::min(storing, 1.0));
    }
    set_traffic_effort(*network.traffic, 2 * hops, experiment);
    experiment.trace_gap = trace_gap_of(system);
  } else {
    const Strategy::Kind kind = network.strategy.kind;
    const bool decides_by_rule = kind == Strategy::Kind::lce || kind == Strategy::Kind::lcd ||
                                 kind == Strategy::Kind::betweenness;
    experiment.random = clients > 1 || system.spreads_contents() || !decides_by_rule ||
                        !std::ranges::all_of(caches, leaves_nothing_to_chance);
  }
  prepare_open_caches(system.demand(), caches, has_workload_features(system.features()),
                      experiment);
}

}  // namespace cachechain
