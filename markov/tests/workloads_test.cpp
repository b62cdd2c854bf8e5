// The exact methods for sizes, expiry and invalidations.

#include "cachechain/markov/settling.hpp"
#include "cachechain/markov/solve.hpp"
#include "markov/alike/tiers.hpp"
#include "markov/chain/solve_model.hpp"
#include "src/caches/cache_model.hpp"
#include "workload_systems.hpp"

namespace cachechain {
namespace {

/// The chain that keeps every cache and every content apart.
Solution unmerged_chain(const CacheSystem& system, const SharedTiers& tiers = nullptr) {
  const SolveOptions options{.max_states = 1500};
  try {
    return solve_model(cache_model(system, {.start = true}, false, options, tiers), options)
        .solution;
  } catch (const Refused&) {
    RC_DISCARD("too large");
  }
}

void assert_same_metrics(const Solution& shortcut, const Solution& plain) {
  RC_ASSERT(shortcut.metrics.size() == plain.metrics.size());
  for (const Value& metric : plain.metrics) {
    RC_ASSERT(std::abs(shortcut.metrics[metric.name].value - metric.value) < 1e-9);
  }
}

CacheSystem with_room_for_all(const CacheSystem& system) {
  std::vector<Cache> caches = system.caches();
  for (Cache& cache : caches) {
    cache.capacity = unlimited_capacity;
  }
  return system.with_caches(caches);
}

double solved_miss(const CacheSystem& system) { return solve(system).metrics["user_miss"].value; }

}  // namespace

TEST_CASE("with any mix of features, solve gives the unmerged chain's answer for every policy") {
  for (const Policy kind : typical_policies_with_chains()) {
    CAPTURE(name_of(kind));
    for_all(25, [&] {
      const CacheSystem system = with_any_workload(any_system_with(kind, 4, 3, 3), any_mix());
      const Solution plain = unmerged_chain(system);
      assert_same_metrics(solve(system), plain);
      assert_same_metrics(solve(system, {.method = Method::chain}), plain);
      assert_same_metrics(solve(system, {.per_content = true}), plain);
    });
  }
}

TEST_CASE("contents are merged only if their sizes are equal too") {
  for (const Policy kind : typical_policies_with_chains()) {
    CAPTURE(name_of(kind));
    for_all(10, [&] {
      const CacheSystem drawn = any_system_with(kind, 4, 2, 3).with_start({});
      const CacheSystem system =
          with_any_workload(drawn.with_popularity(Popularity::uniform(4)), any_mix());
      assert_same_metrics(unmerged_chain(system, tiers_to_merge(system)), unmerged_chain(system));
    });
  }
}

TEST_CASE("the closed forms for caches that never evict agree with the chain") {
  for_all(60, [] {
    const CacheSystem drawn = any_system(3, 3, 2, [] { return static_cast<Policy>(any_of(0, 2)); });
    const CacheSystem system =
        with_room_for_all(with_any_workload(drawn.with_start({}), any_mix()));
    assert_same_metrics(solve(system, {.method = Method::formula}), unmerged_chain(system));
  });
}

TEST_CASE("the integral for LRU with sizes agrees with the chain") {
  for_all(60, [] {
    const CacheSystem drawn = any_system(6, 1, 7, [] { return Policy::lru; });
    const CacheSystem system = with_any_workload(drawn, {.sizes = true});
    assert_same_metrics(solve(system, {.method = Method::formula}), unmerged_chain(system));
  });
}

// With x = rate * q * delivery * T, a content is absent with probability 1 / (1 + x) under a time
// to live (Jung, Berger and Balakrishnan, 2003), and exp(-x) under an idle time.
TEST_CASE("a cache that never evicts misses as the renewal formulas say") {
  const CacheSystem system(Popularity::listed("3,1"), {{Policy::fifo, unlimited_capacity}});
  const CacheSystem busy =
      system.with_demand({.popularity = system.popularity(), .request_rate = 2});
  CHECK(solve(with_expiry(busy, {.ttl = 2})).metrics["user_miss"].fraction == "5/16");
  CHECK_THAT(solved_miss(with_expiry(busy, {.idle = 2})),
             WithinAbs(0.75 * std::exp(-3) + 0.25 * std::exp(-1), 1e-12));
  // A request misses if the content's last event was an invalidation.
  CHECK(solve(with_invalidations(system, {1, 5})).metrics["user_miss"].fraction == "1/5");
  CHECK(solved_miss(with_expiry(busy, {.ttl = 0})) == 1);
}

// Looking back from a request for A, the last request was for A too, and within the idle time.
TEST_CASE("LRU's integral is cut at the idle time", "[long]") {
  const CacheSystem one_slot(Popularity::listed("3,1"), {{Policy::lru, 1}});
  CHECK_THAT(solved_miss(with_expiry(one_slot, {.idle = 2})),
             WithinAbs(1 - (0.75 * 0.75 + 0.25 * 0.25) * (1 - std::exp(-2)), 1e-10));
  const CacheSystem pair = zipf_system(200, 0.8, {{Policy::lru, 20, 0.9}, {Policy::lru, 30, 0.7}});
  CHECK_THAT(solved_miss(with_expiry(pair, {.idle = 1e6})), WithinAbs(solved_miss(pair), 1e-9));
  // Two hundred contents are hardly ever requested within one unit of time.
  const CacheSystem brief = with_expiry(pair, {.idle = 1});
  CHECK_THAT(solved_miss(brief), WithinAbs(solved_miss(with_room_for_all(brief)), 1e-9));
}

TEST_CASE("equal sizes only change the unit of the capacity") {
  const CacheSystem plain = zipf_system(300, 0.8, {{Policy::lru, 40}});
  const Solution sized = solve(with_sizes(plain.with_caches({{Policy::lru, 285}}), {{7}}));
  CHECK_THAT(sized.metrics["user_miss"].value, WithinAbs(solved_miss(plain), 1e-9));
  CHECK_THAT(sized.metrics["byte_miss"].value, WithinAbs(solved_miss(plain), 1e-9));
}

// The first request misses. Only the small content fits, and each request for it stores it.
TEST_CASE("a chain with sizes counts requests from the start") {
  const CacheSystem system = with_sizes({Popularity::uniform(2), {{Policy::lru, 2}}}, {{1}, {3}});
  CHECK(solve(system, {.after = 2}).metrics["user_miss"].fraction == "5/8");
  // The miss is then 1/2 + 1/2^(n + 1) after n requests.
  CHECK(settling_of(system, 0.02).requests == 5);
}

TEST_CASE("a system without an exact method is refused, and the remedy works") {
  const CacheSystem plain = zipf_system(2000, 0.8, {{Policy::fifo, 200}});
  for (const CacheSystem& system : {with_expiry(plain, {.ttl = 500}), with_sizes(plain, {{1}, {2}}),
                                    with_invalidations(plain, 0.1)}) {
    CHECK_THROWS_WITH(solve(system), mentions("approximate"));
    CHECK(solve(system, {.method = Method::approximate}).measured_error.has_value());
  }
}

TEST_CASE("the approximation with a negligible feature is that without it", "[long]") {
  for (const char* name : {"lru", "fifo", "clock", "qlru:0.1", "slru:4", "2q", "s3fifo", "arc"}) {
    CAPTURE(name);
    const CacheSystem plain = zipf_system(6000, 0.9, {{policy_named(name), 300}});
    const auto miss_of = [](const CacheSystem& system) {
      return solve(system, {.method = Method::approximate}).metrics["user_miss"].value;
    };
    // That is the least error that an answer for a cache that evicts states.
    CHECK_THAT(miss_of(with_expiry(plain, {.idle = 1e6})), WithinAbs(miss_of(plain), 0.005));
  }
}

TEST_CASE("a size, a timer or a share outside its range is refused with the range") {
  const CacheSystem plain = zipf_system(3, 1, {{Policy::lru, 2}});
  CHECK_THROWS_WITH(with_sizes(plain, {{1}, {0}}), mentions("1 or more"));
  CHECK_THROWS_WITH(with_expiry(plain, {.ttl = 1e31}), mentions("must be 0, or a time from"));
  CHECK_THROWS_WITH(with_invalidations(plain, 1), mentions("below 1"));
}

}  // namespace cachechain
