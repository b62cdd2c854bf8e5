#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "models/traffic/traffic.hpp"

namespace cachechain {

/// Every content gets exactly `requests`, and its gaps are uniform between 0 and `longest`.
inline FittedModel uniform_gap_model(std::uint64_t requests, std::uint64_t longest) {
  return {.gap_edges = {0, longest},
          .classes = {{.contents = 1000, .gaps = {1000 * (requests - 1)}}},
          .distinct = 1000};
}

/// Contents that are requested once, in a short burst, and often over a long time.
inline FittedModel bursty_model() {
  return {.gap_edges = {0, 4, 16, 64, 256, 1024, 4096},
          .classes = {{.contents = 2000},
                      {.contents = 1000, .gaps = {900, 500, 300, 200, 50, 50}},
                      {.contents = 150, .gaps = {300, 300, 500, 900, 700, 300}}},
          .distinct = 3150};
}

/// The same with sizes, at two requests a second.
inline FittedModel sized_bursty_model() {
  FittedModel model = bursty_model();
  model.classes[0].sizes = {{1000, 10}, {1000, 40}};
  model.classes[1].sizes = {{3000, 20}};
  model.classes[2].sizes = {{3000, 5}, {150, 30}};
  model.total_size = 70'000;
  model.seconds = model.requests() / 2.0;
  return model;
}

inline Demand demand_of(Traffic::Setup setup) {
  return {.popularity = Popularity::uniform(1),
          .traffic = std::make_shared<const Traffic>(std::move(setup))};
}

inline Traffic::Service service_of(const FittedModel& model, double share = 1) {
  return {std::make_shared<const FittedModel>(model), share};
}

inline CacheSystem traffic_system(Traffic::Setup setup, std::vector<Cache> caches) {
  return CacheSystem(Popularity::uniform(1), std::move(caches))
      .with_demand(demand_of(std::move(setup)));
}

inline CacheSystem traffic_system(const FittedModel& model, std::vector<Cache> caches) {
  return traffic_system(Traffic::Setup{.services = {service_of(model)}}, std::move(caches));
}

}  // namespace cachechain
