#include <cmath>

#include "cachechain/markov/solve.hpp"
#include "markov/caches/remedies.hpp"
#include "markov/settling_times.hpp"
#include "properties.hpp"
#include "src/approximation/approximation.hpp"
#include "src/approximation/lone_cache.hpp"
#include "src/approximation/stages/stage_chain.hpp"
#include "src/approximation/table_request.hpp"

namespace cachechain {
namespace {

const std::vector<std::string> policies_with_tables{"lru",           "fifo",  "random", "qlru:0.1",
                                                    "sampled-lru:5", "clock", "slru:3", "2q",
                                                    "s3fifo",        "arc",   "sieve"};

Solution by_tables(const CacheSystem& system) {
  return solve(system, {.method = Method::approximate});
}

double miss_by_tables(const CacheSystem& system) {
  return by_tables(system).metrics["user_miss"].value;
}

CacheSystem alike_caches(const std::string& policy, std::size_t caches, std::size_t capacity,
                         double delivery, std::size_t contents, double exponent) {
  return zipf_system(contents, exponent,
                     std::vector(caches, Cache{policy_named(policy), capacity, delivery}));
}

/// The odds that a content with the request probability q is cached, by the chain of a table.
double odds_in(const StageTable& table, double q) {
  StageChain chain(table);
  chain.solve(q);
  return 1 / chain.miss() - 1;
}

}  // namespace

// By renewal: the odds are the mean stay in the cache over the mean time out of it, with x = q T.
// CLOCK keeps a content for e^x rounds. 2Q's main list is reached with the probability 1 − e^(−y),
// where y is q times the ghost list's time, and keeps it for (e^z − 1) / q.
TEST_CASE("a content's chain of stages has the closed forms of its table") {
  const Popularity law = Popularity::zipf(1000, 0.8);
  const auto table_of = [&](const std::string& policy) {
    return approximate_alone(CacheSystem(law, {{policy_named(policy), 100}}), 0).fitted.table;
  };
  for (const double q : {1e-6, 1e-3, 1e-2}) {
    const auto exposure = [&](const StageTable& table, int list = 0) {
      return q * table.lists[list].time;
    };
    const StageTable lru = table_of("lru");
    CHECK_THAT(odds_in(lru, q), WithinRel(std::expm1(exposure(lru)), 1e-9));
    const StageTable random = table_of("random");
    CHECK_THAT(odds_in(random, q), WithinRel(exposure(random), 1e-9));
    const StageTable clock = table_of("clock");
    CHECK_THAT(odds_in(clock, q), WithinRel(exposure(clock) * std::exp(exposure(clock)), 1e-9));
    const StageTable queues = table_of("2q");
    const double recalled = -std::expm1(-exposure(queues, 1));
    CHECK_THAT(
        odds_in(queues, q),
        WithinRel((exposure(queues) + recalled * std::expm1(exposure(queues, 2))) / (1 + recalled),
                  1e-9));
  }
  // With an exponential time, each request comes before the timer ends with the probability
  // x / (1 + x), so CLOCK keeps a content for 1 + x rounds.
  StageTable exponential = table_of("clock");
  exponential.lists[0].time = 3;
  exponential.lists[0].variation = 1;
  CHECK_THAT(odds_in(exponential, 1), WithinRel(3.0 * 4, 1e-12));
}

// LRU's time solves N (1 − e^(−T / N)) = C, and FIFO's is C over the miss ratio. Half the requests
// are lost, which doubles both.
TEST_CASE("under uniform popularity every table hits C / N, with the times of the closed forms") {
  for (const std::string& policy : policies_with_tables) {
    INFO(policy);
    CHECK_THAT(miss_by_tables(alike_caches(policy, 1, 100, 1, 400, 0)), WithinAbs(0.75, 1e-4));
    const CacheSystem lone = alike_caches(policy, 1, 100, 1, 400, 0);
    CHECK_THAT(approximate_misses(lone, ContentTerms::listed(lone.popularity())).by_term[7],
               WithinAbs(0.75, 1e-4));
  }
  const Solution both = by_tables(
      zipf_system(400, 0, {{Policy::fixed, 3}, {Policy::lru, 100, 0.5}, {Policy::fifo, 100, 0.5}}));
  REQUIRE(both.characteristic_times.size() == 2);
  CHECK(both.characteristic_times[0].cache == 2);
  CHECK_THAT(both.characteristic_times[0].time, WithinRel(-800 * std::log(0.75), 1e-9));
  CHECK_THAT(both.characteristic_times[1].time, WithinRel(200 / 0.75, 1e-9));
  CHECK_THAT(both.characteristic_times[1].length, WithinRel(100.0, 1e-9));
}

TEST_CASE("a policy that is another in disguise gets that one's approximation") {
  const auto miss = [](const std::string& policy, std::size_t contents) {
    return miss_by_tables(alike_caches(policy, 1, 100, 1, contents, 0.9));
  };
  CHECK_THAT(miss("qlru:1", 5000), WithinAbs(miss("lru", 5000), 1e-9));
  CHECK_THAT(miss("slru:1", 5000), WithinAbs(miss("lru", 5000), 1e-9));
  CHECK_THAT(miss("sampled-lru:1", 5000), WithinAbs(miss("random", 5000), 1e-5));
  CHECK_THAT(miss("arc", 200), WithinAbs(miss("lru", 200), 1e-9));
}

// The misses are from long simulations, with standard errors of about 1e-4.
TEST_CASE("each policy's table is within its measured error of a long simulation") {
  const std::vector<std::tuple<std::string, double, double>> simulated{
      {"qlru:0.1", 0.55413, 0.60026}, {"sampled-lru:5", 0.62715, 0.66142},
      {"clock", 0.60788, 0.64624},    {"slru:2", 0.5635, 0.58863},
      {"slru:4", 0.52518, 0.55816},   {"2q", 0.5457, 0.56564},
      {"s3fifo", 0.51997, 0.54764},   {"arc", 0.5424, 0.55306},
      {"sieve", 0.50372, 0.53938}};
  for (const auto& [policy, among_1000, among_100000] : simulated) {
    INFO(policy);
    const Solution small = by_tables(alike_caches(policy, 1, 100, 1, 1000, 0.8));
    const Solution large = by_tables(alike_caches(policy, 1, 1000, 1, 100'000, 0.9));
    CHECK_THAT(small.metrics["user_miss"].value,
               WithinAbs(among_1000, small.measured_error.value()));
    CHECK_THAT(large.metrics["user_miss"].value,
               WithinAbs(among_100000, large.measured_error.value()));
    CHECK(large.measured_error <= small.measured_error);
    CHECK(small.measured_error < 0.01);
  }
}

// From long simulations, as above. Multiplying the single caches' misses is off by 0.1 or more.
TEST_CASE("several caches are followed together, with fixed numbers", "[long]") {
  const auto check = [](const CacheSystem& system, double simulated) {
    const Solution solution = by_tables(system);
    CHECK_THAT(solution.metrics["user_miss"].value, WithinAbs(simulated, 0.002));
    CHECK(solution.measured_error.has_value());
  };
  check(alike_caches("clock", 2, 200, 0.9, 2000, 0.8), 0.57629);
  check(alike_caches("s3fifo", 2, 200, 0.9, 2000, 0.8), 0.49423);
  check(zipf_system(2000, 0.8, {{Policy::lru, 200, 0.9}, {policy_named("slru"), 200, 0.9}}),
        0.52887);
  // With times that are quite fixed, these three would be off by 0.012, 0.006 and 0.014.
  check(alike_caches("2q", 2, 100, 0.9, 300, 0), 0.6276);
  check(alike_caches("lru", 5, 100, 0.9, 1000, 0.8), 0.6004);
  check(alike_caches("fifo", 5, 100, 0.9, 1000, 0.8), 0.6118);
  CHECK(miss_by_tables(alike_caches("arc", 2, 20, 0.8, 100, 1)) ==
        miss_by_tables(alike_caches("arc", 2, 20, 0.8, 100, 1)));
}

// Each holds a content for an exponential time, which ends at 3 times the rate of its requests.
// Going back in time, all five must end before a request comes. The tolerance is five times the
// standard error that the sampling aims for.
TEST_CASE("five Random caches have the closed form of their exponential times", "[long]") {
  double absent = 1;
  for (int j = 1; j <= 5; ++j) {
    absent *= 3.0 * j / (3.0 * j + 1);
  }
  CHECK_THAT(miss_by_tables(alike_caches("random", 5, 10, 1, 40, 0)), WithinAbs(absent, 5e-4));
}

// The hit probabilities of the contents must add up to the capacity, and rise with popularity.
TEST_CASE("the times are found for steep laws, tiers, zeros and nearly full caches", "[long]") {
  for_all(150, [] {
    const std::size_t contents = any_of(3, 600);
    std::vector<Number> weights(contents, static_cast<int>(any_of(0, 1)));
    std::fill_n(weights.begin(), any_of(3, contents), 2);
    std::fill_n(weights.begin(), any_of(0, contents), std::pow(10, any_of(1, 9)));
    const Popularity law = any_of(0, 1) == 0 ? Popularity::weighted(weights)
                                             : Popularity::zipf(contents, any_of(0, 8));
    const std::size_t most = law.requested() - 1;
    // SIEVE, the last, may refuse such laws.
    const Cache cache{
        policy_named(policies_with_tables[any_of(0, policies_with_tables.size() - 2)]),
        any_of(0, 1) == 0 ? most : any_of(1, most)};
    const std::vector<double> misses =
        approximate_misses(CacheSystem{law, {cache}}, ContentTerms::listed(law)).by_term;
    const double held = contents - std::accumulate(misses.begin(), misses.end(), 0.0);
    RC_ASSERT(std::abs(held - cache.capacity) < 1e-4 * cache.capacity);
    RC_ASSERT(std::ranges::adjacent_find(misses, [](double a, double b) { return a > b + 1e-5; }) ==
              misses.end());
  });
}

TEST_CASE("a ghost list with room for every id has no end to its time") {
  const Solution solution = by_tables(alike_caches("s3fifo", 1, 100, 1, 130, 0.8));
  const CharacteristicTime& ghost = solution.characteristic_times.at(1);
  CHECK(ghost.list == "ghost");
  CHECK(std::isinf(ghost.time));
  CHECK(ghost.length < 30);
}

TEST_CASE("equations that have no root are reported, and give no number") {
  const CacheSystem system = zipf_system(50, 1, {{Policy::lru, 10}});
  const CompressedCatalogue catalogue(system.popularity(), 16);
  const StageTable overfull{.lists = {{.name = "cache", .length = 60}},
                            .stages = {{.restarts = true}}};
  CHECK_THROWS_WITH(fit_times(overfull, table_request(system, 0, catalogue)),
                    mentions("did not converge"));
}

TEST_CASE("a policy without a table is refused with the reason, and not advised") {
  for (const std::string policy : {"climb", "lfu:3", "qlru:0", "slru:33"}) {
    const CacheSystem system =
        zipf_system(100'000, 0.8, {{Policy::lru, 1000}, {policy_named(policy), 1000}});
    CHECK_THROWS_WITH(by_tables(system), mentions(policy + " has no approximation: "));
    CHECK_THAT(remedy_for(system, {}).text(), !mentions("approximate"));
    CHECK_FALSE(settling_times(system).has_value());
  }
}

TEST_CASE("the stated error is the policy's own, and a refusal names it") {
  const auto error = [](const std::string& policy, std::size_t caches, std::size_t capacity,
                        double exponent = 0.8) {
    return measured_error(alike_caches(policy, caches, capacity, 0.9, 10 * capacity, exponent));
  };
  CHECK(error("slru:2", 1, 100).value() < error("arc", 1, 100).value());
  CHECK(error("clock", 1, 100).value() < error("clock", 1, 10).value());
  CHECK(error("arc", 2, 100).value() < error("arc", 2, 100, 0.2).value());
  for (const auto& outside :
       {error("clock", 1, 9), error("qlru:0.001", 1, 100), error("slru:16", 1, 100),
        error("clock", 17, 100), measured_error(alike_caches("clock", 2, 100, 0.999, 1000, 0.8))}) {
    CHECK_FALSE(outside.has_value());
  }
  CHECK_THROWS_WITH(solve(alike_caches("s3fifo", 1, 100, 0.9, 1000, 0.8)),
                    mentions("--method approximate") &&
                        mentions(fmt::format("at most {} ", *error("s3fifo", 1, 100))));
}

}  // namespace cachechain
