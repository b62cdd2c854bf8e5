#include "src/traffic_variants.hpp"

#include <algorithm>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/traffic/traffic.hpp"

namespace cachechain {

void require_model_to_verify(const Demand& demand) {
  if (demand.trace) {
    throw Refused("a recorded trace has no exact answer to verify; use simulate, or fit a model");
  }
}

CacheSystem lone_lru_variant(const Demand& demand, std::uint64_t capacity) {
  const Traffic& traffic = *demand.traffic;
  const double contents = std::min(capacity / traffic.fitting_sizes(capacity).mean,
                                   traffic.working_set(traffic.longest_gap() / 10));
  Traffic::Setup setup = traffic.setup();
  setup.counts_bytes = false;
  Demand in_objects = demand;
  in_objects.traffic = std::make_shared<const Traffic>(setup);
  const Cache lru{Policy::lru, std::max<std::uint64_t>(static_cast<std::uint64_t>(contents), 1)};
  return CacheSystem(demand.popularity, {lru}).with_demand(in_objects);
}

std::string lone_lru_variant_text(const CacheSystem& variant) {
  return "one lossless LRU cache of " + counted(variant.caches().front().capacity, "object");
}

}  // namespace cachechain
