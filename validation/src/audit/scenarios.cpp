#include "validation/audit/scenarios.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>

#include "base/text.hpp"
#include "validation/audit/prediction.hpp"

namespace cachechain {
namespace {

struct Design {
  std::size_t contents;
  std::size_t capacity;
  std::size_t caches;
  double delivery;
  /// The exponent of the power law from which the weights are rounded.
  double skew;
  /// λ, μ, θ, α, γ. None is 1, which is its own reciprocal.
  std::array<double, 5> rates{};
};

// Skewed popularity tells LRU from the others, and two caches tell FIFO from Random. N ≥ C + 2
// keeps FIFO free of its start, C ≥ 3 gives a victim's choice room to go wrong, and no p is 1/2.
constexpr std::array plain_designs{Design{5, 3, 1, 1, 1},     Design{4, 2, 2, 0.8, 1.2},
                                   Design{5, 3, 2, 0.9, 1.5}, Design{4, 1, 3, 0.6, 1.4},
                                   Design{8, 5, 1, 0.7, 1.6}, Design{20, 8, 1, 1, 1.2}};
// Exact answers exist with instant fetches, or with room for everything and slow ones.
constexpr double quick = practically_instant;
constexpr std::array delayed_designs{Design{4, 2, 2, 0.8, 1.5, {3, 2, quick, 0.5, 0.4}},
                                     Design{3, 3, 2, 0.9, 1.2, {0.5, 4, 0.5, 0.25, 2}},
                                     Design{5, 3, 1, 0.6, 2, {6, 3, quick, 2, 1.5}},
                                     Design{2, 2, 1, 1, 1, {2, 0.8, 3, 0.4, 0.25}},
                                     Design{4, 1, 3, 0.4, 1.4, {1.5, 5, quick, 1.25, 3}}};
constexpr std::array delayed_hit_designs{Design{5, 3, 1, 0.8, 1.5, {2, quick, quick, 0.5, 3}},
                                         Design{4, 1, 1, 1, 1.2, {0.5, quick, quick, 2, 0.4}},
                                         Design{3, 3, 2, 0.9, 1.2, {0.5, 4, 2, 0.25, 2}},
                                         Design{8, 5, 1, 0.7, 1.6, {3, quick, quick, 0.25, 2}}};
// The response time shows what the caches store only with slow fetches, a long timer and skewed
// popularity.
constexpr std::array slow_fetch_rates{0.5, 4.0, 0.4, 0.125, 0.5};
constexpr Design slow_fetch_design{6, 2, 1, 0.9, 2, slow_fetch_rates};

/// One argument of a command line has room for at most this many probabilities.
constexpr std::size_t longest_list = 14'000;

// Short decimals that sum to exactly 1, so that any program reads them alike.
Popularity rounded_power_law(std::size_t contents, double skew) {
  if (contents == 5 && skew == 1) {
    return Popularity::weighted({0.4, 0.25, 0.15, 0.12, 0.08});
  }
  Popularity law = Popularity::zipf(contents, skew);
  if (contents > longest_list) {
    return law;
  }
  const double units = std::pow(10, std::ceil(-std::log10(law[contents - 1])) + 1);
  std::vector<Number> weights(contents);
  double left = units;
  for (Content i = contents - 1; i > 0; --i) {
    left -= std::round(law[i] * units);
    weights[i] = std::round(law[i] * units) / units;
  }
  weights[0] = left / units;
  return Popularity::weighted(weights);
}

std::optional<Delays> delays_for(const Design& design, std::optional<Delays> delays,
                                 const AuditOptions::Varied& varied) {
  if (delays) {
    const std::array free{varied.request_rate, varied.channel_rate, varied.origin_rate,
                          varied.timeout_rate, varied.fallback_rate};
    const std::array rates{&delays->request_rate, &delays->channel.rate, &delays->origin.rate,
                           &delays->timeout.rate, &delays->fallback.rate};
    for (std::size_t i = 0; i < rates.size(); ++i) {
      *rates.at(i) = free.at(i) ? Rate(design.rates.at(i)) : *rates.at(i);
    }
  }
  return delays;
}

std::size_t caches_needed_for(const std::string& metric) {
  return metric.starts_with("cache_hit_")
             ? parse_count(metric.substr(10), 1, CacheSystem::max_caches)
             : 1;
}

/// Scaled up to the least capacity, or cut down to the largest.
Design within_scope(Design design, const AuditScope& scope) {
  const std::size_t factor = (scope.min_capacity + design.capacity - 1) / design.capacity;
  const std::size_t spare = (design.contents - design.capacity) * factor;
  design.capacity = std::min(design.capacity * factor, scope.max_capacity.value_or(SIZE_MAX));
  design.contents = design.capacity + spare;
  return design;
}

CacheSystem scenario_from(const Design& design, const CacheSystem& base,
                          const AuditOptions& options) {
  const AuditOptions::Varied& varied = options.varied;
  // A large cache with room for all but a few contents would hardly ever miss.
  const std::size_t fixed = varied.capacity ? 0 : base.caches()[0].capacity;
  const std::size_t spare = (design.contents - design.capacity) *
                            (fixed > 8 ? std::max<std::size_t>(fixed / design.capacity, 1) : 1);
  std::vector<Cache> caches = base.caches();
  if (varied.caches) {
    caches.resize(std::max(design.caches, caches_needed_for(options.reports)), caches.back());
  }
  // Each shard gets as many contents as the design has.
  const std::size_t shards = base.routing() == Routing::hash ? caches.size() : 1;
  std::optional<Popularity> popularity = base.popularity();
  if (varied.contents) {
    popularity = base.popularity().resized(
        shards * (varied.capacity ? design.contents
                                  : std::max<std::size_t>(base.caches()[0].capacity + spare, 1)));
  }
  const std::size_t listed = varied.popularity ? shards * design.contents : base.contents();
  const std::size_t contents = popularity ? popularity->size() : listed;
  for (Cache& cache : caches) {
    if (varied.capacity) {
      const std::size_t roomy =
          contents > 3 || design.caches > 1 ? contents - std::min<std::size_t>(contents - 1, 2) : 2;
      cache.capacity =
          std::clamp(spare == 0 ? contents : std::min(design.capacity, roomy),
                     options.scope.min_capacity, options.scope.max_capacity.value_or(SIZE_MAX));
    }
    cache.delivery = varied.delivery ? Probability(design.delivery) : cache.delivery;
  }
  // The parts fit only once all are replaced, so the start and the delays come last.
  return base.with_delays({})
      .with_caches(caches, {})
      .with_popularity(varied.popularity ? rounded_power_law(contents, design.skew)
                                         : popularity.value_or(base.popularity()))
      .with_start(base.start())
      .with_delays(delays_for(design, base.delays(), varied));
}

}  // namespace

std::vector<std::uint64_t> dense_ids(std::span<const Content> trace) {
  std::vector<std::uint64_t> ids(trace.size());
  std::ranges::transform(trace, ids.begin(), [](Content content) { return content + 1; });
  return ids;
}

std::string per_cache(const CacheSystem& system,
                      const std::function<std::string(const Cache&)>& text) {
  std::vector<std::string> values(system.caches().size());
  std::ranges::transform(system.caches(), values.begin(), text);
  return joined(one_if_alike(values), ",");
}

std::string scenario_label(const CacheSystem& system) {
  std::string label = fmt::format(
      "N={} C={} M={} p={}", system.contents(),
      per_cache(system, [](const Cache& cache) { return std::to_string(cache.capacity); }),
      system.caches().size(),
      per_cache(system, [](const Cache& cache) { return cache.delivery.text(); }));
  if (const std::optional<Delays>& delays = system.delays()) {
    label += fmt::format(" lambda={} mu={} theta={} alpha={} gamma={}", delays->request_rate.text(),
                         delays->channel.rate.text(), delays->origin.rate.text(),
                         delays->timeout.rate.text(), delays->fallback.rate.text());
  }
  const std::string law = system.popularity().text();
  return label + " q=" + (law.size() > 28 ? law.substr(0, law.rfind(',', 24)) + ",..." : law);
}

std::vector<CacheSystem> candidate_scenarios(const CacheSystem& base, const AuditOptions& options) {
  std::vector<Design> designs(plain_designs.begin(), plain_designs.end());
  if (base.delays() && (options.reports == "response_time" || options.reports == "fallback")) {
    designs.assign(delayed_designs.begin(), delayed_designs.end());
  } else if (base.delays()) {
    designs.assign(delayed_hit_designs.begin(), delayed_hit_designs.end());
  }
  if (base.delays()) {
    designs.push_back(slow_fetch_design);
  }
  std::vector<CacheSystem> scenarios;
  std::set<std::string> seen;
  for (const Design& design : designs) {
    try {
      CacheSystem scenario = scenario_from(within_scope(design, options.scope), base, options);
      if (seen.insert(scenario_label(scenario)).second) {
        scenarios.push_back(std::move(scenario));
      }
    } catch (const BadInput&) {
      // What is fixed, such as a listed start or the lack of a timer, rules this design out.
    }
  }
  return scenarios.empty() ? std::vector{base} : scenarios;
}

std::optional<CacheSystem> sized_scenario(const CacheSystem& base, const AuditOptions& options,
                                          std::size_t capacity, std::size_t contents) {
  try {
    // Several caches that lose nothing may keep their start for ever, which only a trace fixes.
    const bool needs_loss = base.caches().size() > 1 && !options.varied.caches && !options.trace;
    const CacheSystem nearest = scenario_from(
        {contents, capacity, 1, needs_loss ? 0.8 : 1, 0.8, slow_fetch_rates}, base, options);
    if (capacity >= nearest.contents() && capacity != base.caches()[0].capacity) {
      return std::nullopt;
    }
    std::vector<Cache> caches = nearest.caches();
    for (Cache& cache : caches) {
      cache.capacity = options.varied.capacity ? capacity : cache.capacity;
    }
    return nearest.with_caches(caches);
  } catch (const BadInput&) {
    return std::nullopt;
  }
}

bool contents_matter(const CacheSystem& system, const std::string& metric) {
  return !system.delays() || (system.slots(0) < system.contents() &&
                              ((metric != "response_time" && metric != "fallback") ||
                               system.delays()->origin.rate.value() < practically_instant));
}

}  // namespace cachechain
