#include "cachechain/markov/solve.hpp"
#include "every_policy.hpp"
#include "markov/chain/builder.hpp"
#include "src/caches/cache_model.hpp"
#include "src/chain/sampled_size.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

Model<double> plain_model(const CacheSystem& system, bool merge_mirrors = false) {
  return cache_model(system, {.start = true}, merge_mirrors, {}).real();
}

}  // namespace

TEST_CASE("under equal popularity every policy misses 1 − p C / N, at any size") {
  std::vector<Policy> policies = typical_policies_with_chains();
  std::erase(policies, Policy::fixed);
  for (const Policy policy : policies) {
    CAPTURE(name_of(policy));
    const CacheSystem large{Popularity::uniform(1000), {{policy, 100, 0.5}}};
    CHECK(solve(large, {.fractions = true}).metrics["user_miss"].fraction == "19/20");
    // The chain shows that the policy does keep the cache full.
    const CacheSystem small{Popularity::weighted({1, 0, 1, 1, 1}), {{policy, 2, 0.5}}};
    for (const Method method : {Method::chain, Method::formula}) {
      const Value miss = solve(small, {.method = method}).metrics["user_miss"];
      CHECK_THAT(miss.value, WithinAbs(0.75, *miss.error + 1e-15));
    }
  }
}

TEST_CASE("the formula for equal popularity is refused where its reason fails") {
  const Policy sieve = policy_named("sieve");
  const Popularity equal = Popularity::uniform(4);
  for (const CacheSystem& system : std::vector<CacheSystem>{
           {equal, {{policy_named("qlru:0"), 2}}},
           {equal, {{policy_named("lfu"), 2}}},
           {equal, {2, Cache{sieve, 2, 0.9}}},
           {equal, {{sieve, 2}, {Policy::fixed, 1}}},
           {Popularity::weighted({1, 1, 1, 0}), {{sieve, 2}}, Start::parse("DA")},
           {Popularity::listed("1,1,1.00000000000000000001"), {{sieve, 2}}}}) {
    CHECK_THROWS_AS(solve(system, {.method = Method::formula}), Refused);
  }
}

// The expected values are the sizes of the chains themselves.
TEST_CASE("the census counts a chain's states exactly, or fewer where mirror images are merged") {
  const Popularity weights = Popularity::weighted({5, 0, 4, 3, 2});
  for (const Policy policy : typical_policies_with_chains()) {
    CAPTURE(name_of(policy));
    for (const CacheSystem& system : std::vector<CacheSystem>{
             {weights, {{policy, 2}}},
             {weights, {{policy, 2}}, Start::parse("BC")},
             {weights, {{policy, 2}}, Start::parse("random")},
             {weights, {{policy, 1, 0.5}, {Policy::fifo, 2}, {Policy::fixed, 1}}}}) {
      const Model<double> model = plain_model(system);
      const StateCount counted = model.census(10'000);
      CHECK(counted.is_whole);
      CHECK(counted.count == build_chain(model, {}).size());
    }
    const Model<double> twins = plain_model({weights, {2, Cache{policy, 1, 0.5}}}, true);
    CHECK(twins.census(10'000).count <= build_chain(twins, {}).size());
  }
}

// The expected values are the sizes of the merged chains themselves.
TEST_CASE("the census of a chain that merges tied contents is a lower bound") {
  for (const Popularity& popularity :
       {Popularity::weighted({5, 5, 5, 1, 1, 1, 1}), Popularity::weighted({3, 2, 0, 2, 0, 1, 2})}) {
    for (const Policy policy : typical_policies_with_chains()) {
      CAPTURE(name_of(policy));
      const CacheSystem system{popularity, {{policy, 1, 0.5}, {Policy::lru, 2}}};
      const Model<double> model =
          cache_model(system, {.start = true}, false, {}, tiers_to_merge(system)).real();
      const double counted = model.census(10'000).count;
      const double size = build_chain(model, {}).size();
      CHECK(counted <= size);
      CHECK(counted > size / 10);
    }
  }
}

TEST_CASE("the sampled size of a chain is below its true size") {
  // One LRU cache comes to every ordered choice of 5 of 12 contents.
  constexpr double true_size = 12 * 11 * 10 * 9 * 8;
  const Model<double> model = plain_model(zipf_system(12, 1, {{Policy::lru, 5}}));
  State start;
  model.seeds([&](const State& seed, double /*probability*/) { start = seed; });
  const double sampled = sampled_size(model, start);
  CHECK(sampled < true_size);
  CHECK(sampled > true_size / 10);
}

// Building either up to its limit would take minutes, and end in "more than".
TEST_CASE("a chain that will pass a limit is refused from a count or a sample of its states",
          "[long]") {
  const SolveOptions limits{.max_states = 2'000'000, .max_memory = 1e12};
  CHECK_THROWS_WITH(solve(zipf_system(10, 0.8, {{policy_named("arc"), 4}}), limits),
                    mentions("at least"));
  const NetworkSystem path({.topology = Topology::path(5),
                            .popularity = Popularity::uniform(10),
                            .policy = Policy::fifo,
                            .capacities = {6},
                            .strategy = Strategy::parse("lcd")});
  CHECK_THROWS_WITH(solve(path, limits), mentions("probably over"));
}

}  // namespace cachechain
