#include "src/approximation/layout_errors.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "markov/caches/reduction.hpp"
#include "markov/caches/remedies.hpp"
#include "models/policy_facts.hpp"

// The kinds and figures of docs/validation.md, which `bench/run layout_errors` measures.

namespace cachechain {
namespace {

/// From a capacity of 100. A mix of policies gets the largest of its members' errors.
struct MeasuredInNetworks {
  std::string_view kind;
  double under_lce = 0;
  double under_others = 0;
  /// The range of its parameter.
  double least = 0;
  double most = 0;
};

constexpr std::array<MeasuredInNetworks, 10> measured_in_networks{{
    {"lru", 0.004, 0.009},
    {"fifo", 0.004, 0.012},
    {"random", 0.003, 0.003},
    {"clock", 0.004, 0.009},
    {"qlru", 0.004, 0.004, 0.1, 1},
    {"sampled-lru", 0.024, 0.024, 2, 16},
    {"slru", 0.004, 0.004, 2, 4},
    {"2q", 0.004, 0.009},
    {"s3fifo", 0.01, 0.017},
    {"s3fifo-v1", 0.01, 0.017},
}};

/// Null if the cache's policy or its parameter was not measured in networks.
const MeasuredInNetworks* row_for_networks(const Cache& cache) {
  const PolicyFacts& facts = facts_of(cache.policy);
  const auto row = std::ranges::find(measured_in_networks, facts.kind, &MeasuredInNetworks::kind);
  const bool is_measured = row != measured_in_networks.end() &&
                           facts.parameter_or_zero() >= row->least &&
                           facts.parameter_or_zero() <= row->most;
  return is_measured ? &*row : nullptr;
}

std::optional<double> error_of_router(const Cache& cache, const Strategy& strategy) {
  constexpr double of_small_lru = 0.03;
  const MeasuredInNetworks* const row = row_for_networks(cache);
  if (row == nullptr || (cache.capacity < 100 && cache.policy != Policy::lru)) {
    return std::nullopt;
  }
  if (cache.capacity < 100) {
    return of_small_lru;
  }
  return strategy.kind == Strategy::Kind::lce ? row->under_lce : row->under_others;
}

bool has_measured_tail(const DelayLaw& law) {
  return law.kind != DelayLaw::Kind::lognormal || law.shape <= 1;
}

/// In the user miss, where a mean fetch lasts for `backlog` requests. It is no less than the error
/// of the same caches with instant fetches.
std::optional<double> error_with_fetches(const CacheSystem& system, double backlog) {
  constexpr std::size_t most_caches = 4;
  constexpr double most_fetches_per_place = 2;
  const CacheSystem instant =
      system.with_delays({}).with_slow_origin({}).with_routing(Routing::all);
  constexpr double least_error = 0.002;
  const double of_sampling = system.caches().size() == 1 ? 0 : 0.002;
  const CacheList churning = churning_caches(instant);
  if (system.caches().size() > most_caches) {
    return std::nullopt;
  }
  if (churning.empty()) {
    return least_error + of_sampling;
  }
  const bool is_overrun = std::ranges::any_of(churning, [&](std::size_t k) {
    return backlog > most_fetches_per_place * system.caches()[k].capacity;
  });
  const std::optional<double> error = error_of_approximation(subsystem(instant, churning));
  if (is_overrun || !error) {
    return std::nullopt;
  }
  return std::max(*error, least_error) + of_sampling;
}

}  // namespace

std::optional<double> error_of_network(const NetworkSystem& system, double path_length) {
  constexpr std::size_t most_routers = 300;
  constexpr double longest_path = 10.001;
  constexpr double least_storing_chance = 0.02;
  constexpr double of_noise = 0.002;
  const Network& network = system.network();
  std::vector<Cache> caches = system.caches();
  if (caches.size() > most_routers || path_length > longest_path ||
      network.strategy.probability.value() < least_storing_chance) {
    return std::nullopt;
  }
  std::erase_if(caches, [&](const Cache& cache) {
    return cache.capacity == 0 || cache.capacity >= network.popularity.requested();
  });
  if (caches.empty()) {
    return of_noise;
  }
  // The catalogue must be in the range that was measured for lone caches.
  const auto [smallest, largest] = std::ranges::minmax(caches, {}, &Cache::capacity);
  for (const Cache& cache : {smallest, largest}) {
    if (!error_of_approximation(CacheSystem(network.popularity, {cache}))) {
      return std::nullopt;
    }
  }
  double error = 0;
  for (const Cache& cache : caches) {
    const std::optional<double> own = error_of_router(cache, network.strategy);
    if (!own) {
      return std::nullopt;
    }
    error = std::max(error, *own);
  }
  return error;
}

std::optional<double> error_with_slow_origin(const CacheSystem& system) {
  const SlowOrigin& origin = *system.slow_origin();
  if (!has_measured_tail(origin.law)) {
    return std::nullopt;
  }
  return error_with_fetches(system, origin.fetch_time.value() * system.request_rate().value());
}

// A miss that should have been a hit costs at most a fetch, or a timer and the alternative server.
std::optional<double> error_with_delays(const CacheSystem& system, double response_time) {
  constexpr double relative_error = 0.005;
  const Delays& delays = *system.delays();
  const std::array laws{delays.channel.law, delays.origin.law, delays.timeout.law,
                        delays.fallback.law};
  const double fetch = 1 / delays.origin.rate.value();
  const double timer = 1 / delays.timeout.rate.value();
  const std::optional<double> in_misses =
      error_with_fetches(system, std::min(fetch, timer) * delays.request_rate.value());
  if (!in_misses || !std::ranges::all_of(laws, has_measured_tail)) {
    return std::nullopt;
  }
  const double cost_of_miss = std::min(fetch, timer + 1 / delays.fallback.rate.value());
  return relative_error * response_time + *in_misses * cost_of_miss;
}

double stated_error(double error) {
  if (error <= 0) {
    return 0;
  }
  // The nudge keeps an error that already has two digits as it is.
  const double scale = std::pow(10, 1 - std::floor(std::log10(error)));
  return std::ceil(error * scale - 1e-6) / scale;
}

void mark_as_approximate(Solution& solution) {
  solution.method = "approximate";
  solution.exact = false;
  for (Value& metric : solution.metrics) {
    metric = {.name = metric.name, .value = metric.value};
  }
}

}  // namespace cachechain
