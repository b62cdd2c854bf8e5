#include "cachechain/cachechain.hpp"
#include "checks.hpp"
#include "models/network/routes.hpp"
#include "montecarlo/network/router_caches.hpp"
#include "properties.hpp"

namespace cachechain {
namespace {

Network zipf_network(Topology topology, std::size_t contents, std::size_t capacity,
                     const char* strategy) {
  return {.topology = std::move(topology),
          .popularity = Popularity::zipf(contents, 0.8),
          .capacities = {capacity},
          .strategy = Strategy::parse(strategy)};
}

double node_count(const Named<Table>& tables, std::size_t router, std::size_t column) {
  return std::get<double>(tables["nodes"].rows.at(router).at(column));
}

Topology ring_of(std::size_t routers) {
  std::vector<Topology::Link> links;
  links.reserve(routers);
  for (std::size_t r = 0; r < routers; ++r) {
    links.emplace_back(r, (r + 1) % routers);
  }
  return {std::vector<Topology::Router>(routers), links};
}

}  // namespace

TEST_CASE("the built-in topologies have their stated shapes") {
  CHECK(Topology::tree(2, 4).routers().size() == 14);
  CHECK(Topology::tree(2, 4).clients().size() == 16);
  CHECK(Routes(NetworkSystem({.topology = Topology::tree(2, 4)})).path(15, 0) ==
        std::vector<NodeId>{13, 5, 1});
  CHECK(Topology::ipe().routers().size() == 27);
  CHECK(Topology::ipe().links().size() == 30);
  CHECK(Topology::ipe().router_named("sao-paulo") == Topology::ipe().router_named("São Paulo"));
  // Both ways round are equally long, so the lower number wins.
  CHECK(Routes(NetworkSystem({.topology = ring_of(4), .origin = 0})).path(2, 0) ==
        std::vector<NodeId>{2, 1, 0});
}

// From a prototype that enumerated the same chain, and shares no code with this library.
TEST_CASE("a path of two has its known exact values") {
  for (const auto& [strategy, hit, hops] :
       {std::tuple{"lce", 0.5236271682376642, 1.9992745238867682},
        {"lcd", 0.7006035318965493, 1.8021412142884574},
        {"fix:0.3", 0.7109425150863867, 1.8030960044405444},
        {"probcache", 0.698645361849322, 1.8087916197788627}}) {
    const Solution solution = solve(NetworkSystem(zipf_network(Topology::path(2), 5, 2, strategy)));
    CHECK_THAT(solution.metrics["hit"].value, WithinAbs(hit, 1e-10));
    CHECK_THAT(solution.metrics["hops"].value, WithinAbs(hops, 1e-9));
  }
}

// Icarus's ProbCache on the same path: the mean of 32 runs of 60,000 requests, and its standard
// error.
TEST_CASE("probcache-power agrees with Icarus where a router has no cache") {
  const NetworkSystem system({Topology::path(3),
                              Popularity::zipf(6, 1),
                              Policy::lru,
                              {1, 0, 3},
                              Strategy::parse("probcache-power")});
  CHECK_THAT(solve(system).metrics["hops"].value, WithinAbs(2.8372, 4.8 * 0.0018));
  // From empty, router 1 stores with 1 / 10 · (2 / 2)² and router 3 with 4 / 30 · (1 / 2)².
  const Solution first = solve(system, {.per_node = true, .after = 0});
  CHECK_THAT(node_count(first.tables, 0, 4), WithinAbs(0.1, 1e-15));
  CHECK_THAT(node_count(first.tables, 2, 4), WithinAbs(1.0 / 30, 1e-15));
  for (const Engine engine : {Engine::montecarlo, Engine::eventsim}) {
    const Estimate estimate =
        simulate(system, {.engine = engine, .requests = 1, .warmup = 0, .replications = 2000});
    CHECK_THAT(node_count(estimate.tables, 0, 4), WithinAbs(0.1, 4.8 * std::sqrt(0.09 / 2000)));
  }
}

// Icarus 0.8.1: the mean of 5 seeds, and its standard error.
TEST_CASE("a path of five agrees with Icarus") {
  for (const auto& [strategy, hit, error] : {std::tuple{"lce", 0.1481, 0.0008},
                                             {"lcd", 0.3693, 0.0006},
                                             {"probcache-power", 0.372, 0.0015},
                                             {"betweenness", 0.3314, 0.0005},
                                             {"fix:0.3", 0.2854, 0.0012}}) {
    const Estimate estimate =
        simulate(NetworkSystem(zipf_network(Topology::path(5), 1000, 20, strategy)),
                 {.requests = 80000, .warmup = 20000, .replications = 8});
    CHECK_THAT(hit, near_estimate(estimate.metrics["hit"], error));
  }
}

TEST_CASE("fix:1 is lce, fix:0 never hits, and the first cache under lce is a lone cache") {
  const auto run = [](const char* strategy) {
    return simulate(NetworkSystem(zipf_network(Topology::tree(2, 3), 100, 5, strategy)),
                    {.requests = 2000, .warmup = 500});
  };
  CHECK(run("fix:1").metrics["hops"].samples == run("lce").metrics["hops"].samples);
  CHECK(run("fix:0").counts["hits"].value == 0);
  const Solution path =
      solve(NetworkSystem(zipf_network(Topology::path(2), 5, 2, "lce")), {.per_node = true});
  CHECK_THAT(
      node_count(path.tables, 0, 3),
      WithinAbs(solve(zipf_system(5, 0.8, {{Policy::lru, 2}})).metrics["user_hit"].value, 1e-10));
}

TEST_CASE("both modes agree with the chain on random small networks", "[long]") {
  for_all(30, [] {
    const std::array strategies{"lce",         "fix:0.4",   "lcd",
                                "betweenness", "probcache", "probcache-power"};
    const std::array topologies{Topology::path(3), Topology::tree(2, 2), ring_of(3), ring_of(2)};
    const std::size_t shape = any_of(0, 3);
    Network network{topologies.at(shape),
                    Popularity::zipf(3, 1),
                    any_textbook_policy(),
                    {},
                    Strategy::parse(strategies.at(any_of(0, 5)))};
    network.capacities.resize(network.topology.routers().size());
    std::ranges::generate(network.capacities, [] { return any_of(0, 2); });
    network.origin = shape == 2 ? std::optional(1) : std::nullopt;
    // A strategy that seldom stores needs long runs before a check can see anything.
    const bool is_slow = network.strategy.kind == Strategy::Kind::probcache_power;
    const Verification result = verify(NetworkSystem(network), {.requests = is_slow ? 30000 : 6000,
                                                                .warmup = 2500,
                                                                .replications = 16,
                                                                .false_alarm = 1e-5,
                                                                .resolution = 1});
    RC_ASSERT(result.checks.size() >= 6U);
    RC_ASSERT(std::ranges::all_of(result.checks, tested_and_passed));
  });
}

TEST_CASE("each request is counted once at each cache that it visits") {
  for (const Engine engine : {Engine::montecarlo, Engine::eventsim}) {
    const Estimate estimate =
        simulate(NetworkSystem(zipf_network(Topology::path(3), 50, 4, "rankcache")),
                 {.engine = engine, .requests = 5000, .replications = 1});
    double left = 5000;
    for (std::size_t router = 0; router < 3; ++router) {
      CHECK(node_count(estimate.tables, router, 2) == left);
      left -= node_count(estimate.tables, router, 3);
    }
    CHECK(left == estimate.counts["server_hits"].value);
  }
}

// By hand: (s + z²/2 − z √(s (n − s) / n + z²/4)) / (n + z²), with z = 1.96.
TEST_CASE("RankCache's bound is Wilson's") {
  CHECK_THAT(wilson_lower_bound(81, 263), WithinAbs(0.2553, 0.00005));
  CHECK_THAT(wilson_lower_bound(0, 20), WithinAbs(0, 1e-15));
}

TEST_CASE("in timed mode every chunk is answered or reported lost") {
  Network network = zipf_network(Topology::tree(2, 3), 20, 2, "lce");
  network.timing = Timing{.chunks = 6,
                          .chunk_bytes = 10000,
                          .link_rate = 5e7,
                          .queue = 3,
                          .bit_error_rate = 2e-6,
                          .timeout = 0.7,
                          .retries = 1};
  const Estimate estimate =
      simulate(NetworkSystem(network), {.requests = 1500, .warmup = 200, .replications = 2});
  const auto count = [&](const char* name) { return estimate.counts[name].value; };
  CHECK(count("hits") + count("server_hits") + count("unanswered") == count("chunk_requests"));
  for (const char* name : {"unanswered", "retransmissions", "merged", "dropped", "corrupted"}) {
    CHECK(count(name) > 0);
  }
}

TEST_CASE("in timed mode a router's hits that came too late are counted as surplus") {
  const NetworkSystem system(
      {.topology = Topology::path(1),
       .popularity = Popularity::uniform(20),
       .timing = Timing{.chunks = 2, .least_delay = 0.06, .bit_error_rate = 0}});
  const Estimate estimate = simulate(system, {.requests = 20000, .replications = 1});
  const double surplus = estimate.counts["surplus_hits"].value;
  const double in_time = node_count(estimate.tables, 0, 3) - surplus;
  CHECK(surplus > 2 * in_time);
  // A reply that is in time serves one request or more. About 20 interests straddle either end of
  // the run.
  CHECK(in_time <= estimate.counts["hits"].value + 40);
  CHECK(in_time >= 0);
}

TEST_CASE("without caches, times and losses are those of the links") {
  Network network{
      .topology = Topology::path(2), .popularity = Popularity::uniform(100'000), .capacities = {0}};
  network.timing = Timing{.request_rate = 0.001,
                          .chunks = 1,
                          .chunk_bytes = 900,
                          .least_delay = 0.05,
                          .most_delay = 0.05,
                          .link_rate = 8e5,
                          .bit_error_rate = 1e-5,
                          .retries = 0};
  const Estimate estimate =
      simulate(NetworkSystem(network), {.requests = 1000, .replications = 16});
  CHECK_THAT(estimate.metrics["round_trip_time"].value, WithinAbs(3 * (0.1 + 8000 / 8e5), 1e-5));
  CHECK_THAT(1 - std::pow(1 - 1e-5, 3 * 8000), near_estimate(estimate.metrics["unanswered"]));
}

}  // namespace cachechain
