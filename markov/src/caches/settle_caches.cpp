#include <cmath>

#include "base/messages.hpp"
#include "cachechain/markov/solve.hpp"
#include "markov/alike/tiers.hpp"
#include "models/cache_structure.hpp"
#include "src/caches/cache_model.hpp"
#include "src/chain/settle_model.hpp"
#include "src/formulas/catalogue.hpp"
#include "src/layouts/layout_chain.hpp"
#include "src/workloads/workload_chain.hpp"
#include "src/workloads/workload_step.hpp"

namespace cachechain {
namespace {

bool is_one_cold_lru_cache(const CacheSystem& system) {
  return system.caches().size() == 1 && system.caches()[0].policy == Policy::lru &&
         !is_frozen(system, 0) && system.start().kind == Start::Kind::empty &&
         Features().covers(system.features());
}

// Until it is full an LRU cache misses only what it has never seen, and from then on it is in its
// long run. The approximation takes it to fill at one moment (Bhide, Dan and Dias, 1993).
Settling settle_cold_lru(IrmSystem system, double distance, const SolveOptions& options) {
  const double long_run = solve(system, options).metrics["user_miss"].value;
  const double delivery = system.caches()[0].delivery.value();
  const CompressedCatalogue catalogue(system.popularity(), 24);
  const auto miss_after = [&](std::uint64_t requests) {
    double unseen = 0;
    for (const auto& [q, count] : catalogue.nodes()) {
      unseen += count * q * (requests == 0 ? 1 : std::exp(requests * std::log1p(-delivery * q)));
    }
    return std::max(1 - delivery + delivery * unseen, long_run);
  };
  constexpr std::uint64_t never = std::uint64_t{1} << 53;
  std::uint64_t settled = 0;
  for (std::uint64_t stride = never / 2; stride > 0; stride /= 2) {
    const std::uint64_t later = settled + stride;
    settled = miss_after(later - 1) > long_run + distance ? later : settled;
  }
  if (settled + 1 == never) {
    throw NoAnswer("this cache takes more than 9e15 requests to settle");
  }
  Settling settling{"user_miss", distance, settled, long_run, false};
  for (std::uint64_t n = 0; n <= end_of_curve(settled); n = next_on_curve(n)) {
    settling.curve.emplace_back(n, miss_after(n));
  }
  return settling;
}

}  // namespace

Settling settling_of(const CacheSystem& system, double distance, const SolveOptions& options) {
  check_settling(distance, options);
  const Watch watch = Watch::of(options);
  if (system.delays() || system.slow_origin()) {
    throw Refused(Remedy{"settle"} + " is for caches without delays or a slow origin");
  }
  if (has_erasure(system)) {
    throw Refused(format_message(
        "{} counts the steps of a Markov chain, but with expiry or invalidations the system runs "
        "in continuous time; leave it out, or simulate with several values of {}",
        Remedy{"settle"}, Remedy{"warmup"}));
  }
  const bool has_approximation = is_one_cold_lru_cache(system);
  if (options.method != Method::approximate) {
    const Message remedy =
        has_approximation
            ? format_message("for {}, add {}", Remedy{"settle"}, Remedy{"method", "approximate"})
            : "leave out " + Remedy{"settle"} + ", or use a smaller system";
    SolveOptions whole = options;
    whole.per_content = false;
    if (system.features().has(Feature::routing)) {
      return settle_model(layout_model(system, {.start = true}, whole).real(), distance, options);
    }
    return settle_model(
        cache_model(system, {.start = true}, true, whole,
                    unless_mirrors_gain_more(system, tiers_to_merge(system)), remedy)
            .real(),
        distance, options);
  }
  if (!has_approximation) {
    throw Refused(Remedy{"settle"} +
                  " has an approximation only for one LRU cache without sizes that starts empty");
  }
  return settle_cold_lru(system, distance, options);
}

}  // namespace cachechain
