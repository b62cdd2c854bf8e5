#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/solve.hpp"
#include "testing.hpp"
#include "traffic_systems.hpp"

namespace cachechain {
namespace {

double miss_under_traffic(const CacheSystem& system, Method method = Method::automatic) {
  return solve(system, {.method = method}).metrics["user_miss"].value;
}

/// Contents that live all but for ever, and whose gaps are exponential with this mean. They are
/// then requested independently.
FittedModel::ContentClass poisson_class(const std::vector<std::uint64_t>& edges, double mean,
                                        double share) {
  FittedModel::ContentClass one{.contents = 1};
  for (std::size_t bin = 0; bin + 1 < edges.size(); ++bin) {
    one.gaps.push_back(std::llround(
        1e9 * share *
        (std::exp(-1.0 * edges[bin] / mean) - std::exp(-1.0 * edges[bin + 1] / mean))));
  }
  return one;
}

}  // namespace

TEST_CASE("LRU under fitted traffic is the integral of a Poisson law") {
  // Half the requests are followed by a gap, which is uniform up to 40. So the working set after a
  // time t is t − t² / 160, and the midpoint rule sums the Poisson terms directly.
  const std::size_t capacity = GENERATE(1, 7, 25);
  constexpr int steps = 20'000;
  double hit = 0;
  for (int step = 0; step < steps; ++step) {
    const double gap = 40 * (step + 0.5) / steps;
    const double others = gap - gap * gap / 160;
    double term = std::exp(-others);
    for (std::size_t count = 1; count <= capacity; ++count) {
      hit += term / 2 / steps;
      term *= others / count;
    }
  }
  const Solution solution =
      solve(traffic_system(uniform_gap_model(2, 40), {{Policy::lru, capacity}}));
  CHECK(solution.exact);
  CHECK_THAT(solution.metrics["user_hit"].value, WithinAbs(hit, 1e-8));
}

TEST_CASE("a cache that never evicts has its closed forms under fitted traffic") {
  const auto miss = [](std::uint64_t requests, std::vector<Cache> caches) {
    return miss_under_traffic(traffic_system(uniform_gap_model(requests, 1000), std::move(caches)));
  };
  CHECK_THAT(miss(4, {{Policy::fifo, unlimited_capacity}}), WithinAbs(0.25, 1e-12));
  // The second of two requests hits if both arrive, or if its gap is shorter than the timer.
  const Cache lossy{Policy::lru, unlimited_capacity, 0.8};
  CHECK_THAT(miss(2, {lossy}), WithinAbs(1 - 0.64 / 2, 1e-6));
  CHECK_THAT(miss(2, {{Policy::lru, unlimited_capacity, 1, {.idle = 300}}}),
             WithinAbs(0.85, 1e-12));
  // The path of the pair has two million requests, and so a standard error below 0.0003.
  CHECK_THAT(miss(2, {lossy, lossy}), WithinAbs(1 - (1 - 0.36 * 0.36) / 2, 0.001));
  // A third request hits if both gaps fit into the time to live, or if the second stored anew.
  const double third = 0.3 * 0.3 / 2 + 0.7 * 0.3;
  CHECK_THAT(miss(3, {{Policy::lru, unlimited_capacity, 1, {.ttl = 300}}}),
             WithinAbs(1 - (0.3 + third) / 3, 1e-5));
  // With an idle time of 100 as well, two gaps that are within it always fit.
  CHECK_THAT(miss(3, {{Policy::lru, unlimited_capacity, 1, {.ttl = 300, .idle = 100}}}),
             WithinAbs(1 - 0.2 / 3, 1e-5));
}

TEST_CASE("traffic with exponential gaps gives the approximation for independent requests") {
  const std::string policy = GENERATE("lru", "fifo", "random", "clock", "slru:3", "2q", "s3fifo",
                                      "qlru:0.3", "sampled-lru");
  CAPTURE(policy);
  FittedModel model{.gap_edges = {0}, .distinct = 1};
  while (model.gap_edges.back() < 200'000) {
    model.gap_edges.push_back(model.gap_edges.back() + 1 + model.gap_edges.back() / 8);
  }
  // 200 contents get half of the requests, and 4,000 the other half.
  model.classes = {poisson_class(model.gap_edges, 400, 0.5),
                   poisson_class(model.gap_edges, 8000, 0.5)};
  const std::vector<Cache> cache{{policy_named(policy), 500}};
  const CacheSystem independent(Popularity::tiered({{200, 20}, {4000, 1}}), cache);
  // The grid of 24 cells blurs each time a little.
  CHECK_THAT(miss_under_traffic(traffic_system(model, cache), Method::approximate),
             WithinAbs(miss_under_traffic(independent, Method::approximate), 0.002));
}

TEST_CASE("two equal services are one at twice the scale, and a large scale gives Che's limit") {
  const Traffic::Service service = service_of(bursty_model());
  const auto miss = [](Traffic::Setup setup, std::size_t capacity,
                       Method method = Method::automatic) {
    return miss_under_traffic(traffic_system(std::move(setup), {{Policy::lru, capacity}}), method);
  };
  CHECK_THAT(miss({.services = {service, service}}, 80),
             WithinAbs(miss({.services = {service}, .scale = 2}, 80), 1e-12));
  // The Poisson count's spread moves the miss ratio in proportion to 1 / capacity.
  CHECK_THAT(miss({.services = {service}, .scale = 1e5}, 8'000'000),
             WithinAbs(miss({.services = {service}}, 80, Method::approximate), 1e-6));
}

TEST_CASE("lossless twins and a smaller LRU cache add nothing under fitted traffic") {
  const FittedModel model = bursty_model();
  for (const char* name : {"lru", "sieve"}) {
    const Cache cache{policy_named(name), 100};
    CHECK(miss_under_traffic(traffic_system(model, {cache, cache})) ==
          miss_under_traffic(traffic_system(model, {cache})));
  }
  CHECK(miss_under_traffic(traffic_system(model, {{Policy::lru, 10}, {Policy::lru, 100}})) ==
        miss_under_traffic(traffic_system(model, {{Policy::lru, 100}})));
}

TEST_CASE("contents that are larger than the cache always miss under fitted traffic") {
  // Only 3,000 requests, for the last class's contents of 5 bytes, can hit.
  const FittedModel model = sized_bursty_model();
  const Solution solution = solve(
      traffic_system({.services = {service_of(model)}, .counts_bytes = true}, {{Policy::lru, 9}}));
  CHECK(solution.metrics["user_hit"].value > 0);
  CHECK_THAT(1 - solution.metrics["byte_miss"].value,
             WithinAbs(solution.metrics["user_hit"].value * 8150 * 5 / 129'500, 1e-12));
}

TEST_CASE("whatever needs a catalogue refuses fitted traffic") {
  const CacheSystem system = traffic_system(bursty_model(), {{Policy::lru, 2}});
  CHECK_THROWS_AS(system.popularity(), Refused);
  CHECK_THROWS_AS(describe_chain(system), Refused);
  CHECK_THROWS_AS(best_start(system), Refused);
  CHECK_THROWS_AS(system.with_delays(Delays()), Refused);
  CHECK_THROWS_AS(system.with_start(Start::parse("random")), Refused);
  CHECK_THROWS_AS(system.with_caches({{Policy::fixed, 2}}), Refused);
  CHECK_THROWS_AS(solve(NetworkSystem({.traffic = system.demand().traffic})), Refused);
  for (const SolveOptions& options :
       {SolveOptions{.method = Method::chain}, SolveOptions{.fractions = true},
        SolveOptions{.all_starts = true}, SolveOptions{.per_content = true},
        SolveOptions{.after = 3}}) {
    CHECK_THROWS_AS(solve(system, options), Refused);
  }
}

}  // namespace cachechain
