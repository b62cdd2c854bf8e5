#include "src/layout_variants.hpp"

#include "base/messages.hpp"
#include "models/assumptions.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

void add_exponential_variant(const CacheSystem& system, const SolveOptions& options,
                             std::vector<Smaller<CacheSystem>>& variants) {
  SlowOrigin origin = *system.slow_origin();
  const bool changes_law = origin.law.kind != DelayLaw::Kind::exponential;
  origin.law = {};
  const CacheSystem exponential = system.with_slow_origin(origin);
  const std::string change = changes_law ? Message(Remedy{"origin-law", "exponential"}).text() : "";
  if (changes_law && add_if_solved({change, exponential}, options, variants)) {
    return;
  }
  for (Smaller<CacheSystem>& smaller : smaller_systems(exponential, options)) {
    smaller.change.insert(0, changes_law ? change + " " : "");
    variants.push_back(std::move(smaller));
  }
}

void add_fifo_variant(const CacheSystem& system, const SolveOptions& options,
                      std::vector<Smaller<CacheSystem>>& variants) {
  // With routing each cache is solved alone, so all can stay.
  const bool keeps_all = system.caches().size() == 1 || system.routing() != Routing::all;
  std::vector<Cache> caches = system.caches();
  caches.resize(keeps_all ? caches.size() : 1);
  const std::size_t largest = fitting_sizes(system.demand()).largest;
  for (Cache& cache : caches) {
    cache = {Policy::fifo, cache.capacity / largest, cache.delivery};
  }
  const CacheSystem fifo =
      system.with_caches(caches, {})
          .with_demand({.popularity = system.popularity(), .request_rate = system.request_rate()});
  const Message change = format_message(
      "{}{}{}", keeps_all ? "" : "only cache 1 and ", Remedy{"policy", "fifo"},
      has_workload_features(system.features()) ? ", without sizes, expiry or invalidations" : "");
  add_if_solved({change.text(), fifo}, options, variants);
}

}  // namespace

std::vector<Smaller<CacheSystem>> slow_origin_variants(const CacheSystem& system,
                                                       const SolveOptions& options) {
  SolveOptions any_method = options;
  any_method.method = Method::automatic;
  std::vector<Smaller<CacheSystem>> variants;
  add_exponential_variant(system, any_method, variants);
  add_fifo_variant(system, any_method, variants);
  if (variants.empty()) {
    throw Refused("no variant of this system with a slow origin can be solved; use simulate");
  }
  return variants;
}

}  // namespace cachechain
