#include "src/audit/outcomes.hpp"

#include <algorithm>
#include <numeric>

#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/cache_setup.hpp"

namespace cachechain {

bool is_deterministic(const CacheSystem& system) {
  return system.start().kind != Start::Kind::random && !system.features().has(Feature::routing) &&
         std::ranges::all_of(system.caches(), [](const Cache& cache) {
           return traits_of(cache.policy).deterministic && cache.delivery == 1;
         });
}

std::vector<std::uint32_t> outcomes_on(const CacheSystem& system, std::span<const Content> trace,
                                       const std::string& metric, const Streams& streams) {
  const bool is_load = metric == "origin_load";
  const bool is_for_user = metric.starts_with("user_");
  CacheBank caches(system, streams);
  std::vector<std::uint32_t> outcomes(trace.size());
  Pace pace(0);
  for (std::size_t k = 0; k < caches.size(); ++k) {
    const double delivery = system.caches()[k].delivery.value();
    const bool draws = !traits_of(system.caches()[k].policy).deterministic;
    const bool is_reported = metric == cache_hit_name(k);
    Stream random = streams(Purpose::caches, k);
    for (std::size_t at = 0; at < trace.size(); ++at) {
      const bool arrives = delivery == 1 || random.chance(delivery);
      const bool held = arrives ? caches[k].request(trace[at], draws ? random.bits() : 0)
                                : caches[k].holds(trace[at]);
      outcomes[at] += is_load && arrives && !held ? 1 : 0;
      outcomes[at] |= held && (is_reported || (is_for_user && arrives)) ? 1 : 0;
      pace.step();
    }
  }
  if (metric == "user_miss") {
    std::ranges::for_each(outcomes, [](std::uint32_t& hit) { hit = 1 - hit; });
  }
  return outcomes;
}

double mean_of(std::span<const std::uint32_t> outcomes) {
  return 1.0 * std::accumulate(outcomes.begin(), outcomes.end(), std::uint64_t{0}) /
         outcomes.size();
}

double as_reported(ColdMisses convention, const CacheSystem& system, const std::string& metric,
                   double value, double share) {
  const bool counts_hits = metric != "user_miss" && metric != "origin_load";
  double on_miss = metric == "user_miss" ? 1 : 0;
  const double sent = system.routing() == Routing::all ? 1 : 1.0 / system.caches().size();
  for (const Cache& cache : system.caches()) {
    on_miss += metric == "origin_load" ? sent * cache.delivery.value() : 0;
  }
  if (convention == ColdMisses::dropped) {
    return (value - share * on_miss) / (1 - share);
  }
  return convention == ColdMisses::counted ? value
                                           : value + share * ((counts_hits ? 1 : 0) - on_miss);
}

}  // namespace cachechain
