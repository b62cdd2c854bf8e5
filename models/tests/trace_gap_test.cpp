#include "models/traffic/trace_gap.hpp"
#include "testing.hpp"
#include "traffic_systems.hpp"

namespace cachechain {
namespace {

/// Of 10,000 ids, so that the usual range is from 10 to 1,000.
FittedModel checked_model() {
  FittedModel model = bursty_model();
  model.distinct = 10'000;
  model.checks = {
      {"lru",
       FittedModel::Axis::objects,
       {{1, 0.04}, {10, 0.001}, {100, -0.002}, {1000, 0.001}, {5000, 0.03}, {10'000, -0.1}}},
      {"slru:2", FittedModel::Axis::objects, {{100, 0.007}}}};
  return model;
}

TraceGap gap_under(const Traffic& traffic, const std::string& policy, std::size_t capacity) {
  const CacheSystem system(Popularity::uniform(1), {{policy_named(policy), capacity}});
  return trace_gap_of(system.with_demand(
      {.popularity = system.popularity(), .traffic = std::make_shared<const Traffic>(traffic)}));
}

TraceGap gap_for(const std::string& policy, std::size_t capacity, double scale = 1) {
  const Traffic traffic({.services = {service_of(checked_model())}, .scale = scale});
  return gap_under(traffic, policy, capacity);
}

}  // namespace

TEST_CASE("an answer carries the gap of the usual range, widened to reach its cache") {
  CHECK(gap_for("lru", 10).largest == 0.002);
  CHECK(gap_for("lru", 1000).largest == 0.002);
  CHECK(gap_for("lru", 9).largest == 0.04);
  CHECK(gap_for("lru", 1001).largest == 0.03);
  CHECK_FALSE(gap_for("lru", 5000).is_large);
  CHECK(gap_for("lru", 5001).is_large);
  CHECK_THAT(gap_for("lru", 1'000'000).text, mentions("DOES NOT DESCRIBE"));
  // At ten times the scale, this capacity stands for 500.
  CHECK(gap_for("lru", 5000, 10).largest == 0.002);
  CHECK_THAT(gap_for("lru", 5000, 10).text, mentions("did not include a change of scale"));
}

TEST_CASE("a cliff in LRU's curve gives all larger caches the largest gap") {
  FittedModel model = checked_model();
  model.checks.front().points.back().gap = -0.6;
  const Traffic traffic({.services = {service_of(model)}});
  CHECK(gap_under(traffic, "slru:2", 1000).largest == 0.007);
  CHECK(gap_under(traffic, "slru:2", 1001).largest == 0.6);
}

TEST_CASE("a policy that was not checked borrows a gap only from its own kind") {
  CHECK(gap_for("slru:3", 100).largest == 0.007);
  CHECK_THAT(gap_for("slru:3", 100).text, mentions("That was measured for slru:2"));
  CHECK_FALSE(gap_for("lfu", 100).largest.has_value());
  CHECK_THAT(gap_for("lfu", 100).text, mentions("--policy lfu"));
}

TEST_CASE("a timer's seconds follow the trace's clock, for all the services together") {
  FittedModel model = sized_bursty_model();
  model.clock = {{1, 10}, {5, 30}};
  CHECK_THAT(model.requests_in(0.5), WithinAbs(5, 1e-12));
  CHECK_THAT(model.requests_in(3), WithinAbs(20, 1e-12));
  // Beyond the last point, requests come at the mean rate of 2.
  CHECK_THAT(model.requests_in(15), WithinAbs(50, 1e-12));
  const Traffic both({.services = {service_of(model), service_of(model)}, .scale = 3});
  CHECK_THAT(both.request_rate(), WithinAbs(12, 1e-12));
  CHECK_THAT(both.requests_in(3), WithinAbs(120, 1e-12));
  // A service without times sends its one request a second steadily, and the other keeps its clock.
  const Traffic mixed(
      {.services = {service_of(model, 2), service_of(bursty_model(), 1)}, .request_rate = 3});
  CHECK_THAT(mixed.requests_in(3), WithinAbs(23, 1e-12));
  const Traffic faster({.services = {service_of(model)}, .request_rate = 6});
  CHECK_THAT(faster.requests_in(1), WithinAbs(20, 1e-12));
}

}  // namespace cachechain
