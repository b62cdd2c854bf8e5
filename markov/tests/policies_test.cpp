#include "cachechain/markov/solve.hpp"
#include "every_policy.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"
#include "src/caches/cache_model.hpp"
#include "src/caches/product_chain.hpp"

namespace cachechain {
namespace {

CacheSystem five_contents(const std::string& policy, std::size_t capacity) {
  return {Popularity::weighted({10, 5, 3, 2, 1}), {{policy_named(policy), capacity}}};
}

Value user_miss_of(const CacheSystem& system, const SolveOptions& options = {}) {
  return solve(system, options).metrics["user_miss"];
}

bool is_small(const CacheSystem& system, double most) {
  double states = 1;
  for (const Cache& cache : system.caches()) {
    states *=
        searched_states(cache.policy, cache.capacity, Popularity::uniform(system.contents())).count;
  }
  return states <= most;
}

Solution by_plain_chain(const CacheSystem& system) {
  return solve_model(cache_model(system, {.start = true}, false, {}), {}).solution;
}

}  // namespace

// From a prototype that enumerated the same chains, and shares no code with this library.
TEST_CASE("each policy has its known user miss") {
  for (const auto& [policy, capacity, known] : {std::tuple{"qlru:1/4", 3, 0.21400370800705054},
                                                {"sampled-lru:2", 3, 0.2429308857936952},
                                                {"climb", 3, 0.2006029740895916},
                                                {"clock", 3, 0.23408000773706275},
                                                {"sieve", 3, 0.22473889081625406},
                                                {"lfu:3", 3, 0.19423581515495147},
                                                {"slru", 3, 0.2190085124961533},
                                                {"2q", 3, 0.21762926634894297},
                                                {"s3fifo", 2, 0.37484325908401844},
                                                {"arc", 2, 0.4192529821339906}}) {
    CAPTURE(policy);
    CHECK_THAT(user_miss_of(five_contents(policy, capacity)).value, WithinAbs(known, 1e-10));
  }
  const CacheSystem mix(Popularity::weighted({5, 3, 2, 1}),
                        {{policy_named("qlru:1/2"), 2, 0.7}, {policy_named("clock"), 2, 0.9}});
  CHECK_THAT(user_miss_of(mix).value, WithinAbs(0.31815381269501775, 1e-10));
}

// Each pair is one policy by the definitions, and the first two have formulas.
TEST_CASE("at the ends of their ranges, policies are others") {
  for (const auto& [policy, same] : {std::pair{"qlru:1", "lru"},
                                     {"sampled-lru:1", "random"},
                                     {"lfu:1", "lru"},
                                     {"slru:1", "lru"},
                                     {"slru:4", "lru"},
                                     {"slru:3", "climb"}}) {
    CAPTURE(policy);
    CHECK(indistinguishable(user_miss_of(five_contents(policy, 3)),
                            user_miss_of(five_contents(same, 3))));
  }
  CHECK_THAT(user_miss_of(five_contents("qlru:0", 9)).value, WithinAbs(1, 1e-14));
}

TEST_CASE("for every policy, solve's shortcuts give what the plain chain gives") {
  for (const Policy kind : every_policy()) {
    CAPTURE(name_of(kind));
    for_all(25, [&] {
      const CacheSystem system = any_system_with(kind, 4, 2, 3);
      RC_PRE(is_small(system, 1500));
      const Solution quick = solve(system);
      for (const Value& metric : by_plain_chain(system).metrics) {
        RC_ASSERT(indistinguishable(metric, quick.metrics[metric.name]));
      }
      Start other{.kind = Start::Kind::listed};
      for (std::size_t k = 0; k < system.caches().size(); ++k) {
        other.placement.push_back(
            any_held(is_frozen(system, k) ? system.slots(k) : any_of(0, system.slots(k)),
                     system.contents()));
      }
      if (quick.depends_on_start == false) {
        for (const Value& metric :
             by_plain_chain({system.popularity(), system.caches(), other}).metrics) {
          RC_ASSERT(indistinguishable(metric, quick.metrics[metric.name]));
        }
      }
    });
  }
}

TEST_CASE("for every policy, merging and the product agree with the plain chain") {
  for (const Policy kind : every_policy()) {
    CAPTURE(name_of(kind));
    int products = 0;
    for_all(12, [&] {
      const CacheSystem system = any_system_with(kind, 4, 3);
      RC_PRE(is_small(system, 2500));
      const Value plain = by_plain_chain(system).metrics["user_miss"];
      const Solution merged =
          solve_model(cache_model(system, {.start = true}, true, {}), {}).solution;
      RC_ASSERT(indistinguishable(plain, merged.metrics["user_miss"]));
    });
    for (const auto& [second, capacity] : {std::pair{kind, 1},
                                           {Policy::random, 2},
                                           {policy_named("qlru:1/3"), 1},
                                           {policy_named("qlru:1/3"), 2}}) {
      const CacheSystem pair(Popularity::zipf(3, 1),
                             {{kind, second == kind ? 1U : 2U, 0.8},
                              {second, static_cast<std::size_t>(capacity), 0.8}});
      if (churning_caches(pair).size() == 2 && !keeps_cyclic_order(pair, 0)) {
        const Bounded product = solve_product(pair, pair, {}).user_miss;
        const Value plain = by_plain_chain(pair).metrics["user_miss"];
        CHECK(std::abs(product.value - plain.value) <= product.error + *plain.error);
        products += product.error <= 1e-10 ? 1 : 0;
      }
    }
    // These two have several closed classes, and a static cache has no factor.
    const bool has_none =
        kind == Policy::fixed || name_of(kind) == "hoarder" || name_of(kind) == "two-faced";
    CHECK((products > 0) != has_none);
  }
}

TEST_CASE("what a policy's traits say of its long run is true") {
  for (const Policy kind : typical_policies_with_chains()) {
    CAPTURE(name_of(kind));
    for_all(15, [&] {
      const CacheSystem system = any_system_with(kind, 4, 2, 3);
      RC_PRE(is_small(system, 1500));
      const CacheList churning = churning_caches(system);
      if (!churning.empty() && forgets_start(system)) {
        const ModelPair models =
            cache_model(subsystem(system, churning), {.all_full = true}, false, {});
        RC_ASSERT(find_classes(build_chain(models.real(), {}).moves).closed.size() == 1U);
      }
      const CacheSystem alone = subsystem(system, {0});
      RC_ASSERT(JointStates(alone, false).least_count({.start = true}) <=
                *by_plain_chain(alone).states);
    });
  }
}

// It keeps the first content, and so hits with that one's probability: 1/2 · 1/2 + 2 · 1/4 · 1/4.
TEST_CASE("a rule that keeps its first content has a class for each, with its own cache hit") {
  const CacheSystem system(Popularity::weighted({2, 1, 1}), {{hoarder(), 1}, {Policy::fixed, 3}});
  const Solution solution = solve(system);
  CHECK(solution.metrics["cache_hit_1"].fraction == "3/8");
  CHECK(solution.depends_on_start == true);
  REQUIRE(solution.classes.size() == 3);
  CHECK(solution.classes[0].metrics["cache_hit_1"].fraction == "1/2");
  CHECK(solution.classes[1].metrics["cache_hit_1"].fraction == "1/4");
}

// By hand: the hit and the miss of A each end the other's run, at 1/4 and after two requests.
TEST_CASE("a rule with room for everything is not taken to hold it") {
  CHECK(user_miss_of({Popularity::uniform(1), {{doorkeeper(), 5}}}).fraction == "1/3");
}

// In a cache of one under qlru, content i is held in proportion to q_i, as under LRU.
TEST_CASE("a chain gives each content's hit probability where no formula does") {
  const Table table = solve(five_contents("qlru:1/3", 1), {.per_content = true}).tables["contents"];
  REQUIRE(table.columns.size() == 4);
  for (const auto& row : table.rows) {
    CHECK_THAT(std::get<double>(row[3]), WithinAbs(std::get<double>(row[1]), 1e-14));
  }
}

TEST_CASE("a policy without a chain, a formula or an approximation is refused with what works") {
  CHECK_THROWS_WITH(solve(five_contents("lfu", 2)), mentions("lfu:3") && mentions("simulate"));
  CHECK_THROWS_WITH(solve(NetworkSystem({.policy = policy_named("lfu")})), mentions("lfu:3"));
  for (const Method method : {Method::formula, Method::approximate}) {
    CHECK_THROWS_WITH(solve(five_contents("climb", 2), {.method = method}),
                      mentions("--method chain"));
    CHECK_THROWS_WITH(solve(five_contents("lfu", 2), {.method = method}), mentions("simulate"));
  }
  CHECK_THROWS_WITH(solve(zipf_system(100, 0.8, {{policy_named("arc"), 10}})),
                    mentions("at least 6.3e+19") && mentions("--method approximate"));
  // 6 ordered pairs, each with a million and one choose two falling pairs of counts.
  CHECK_THROWS_WITH(solve(zipf_system(3, 1, {{policy_named("lfu:1e6"), 2}})),
                    mentions("at least 3,000,003,000,000"));
}

TEST_CASE("a rule's outcomes are checked") {
  const auto solve_with = [](const Outcomes& outcomes, bool deterministic = false) {
    const Policy policy =
        policy_of({"odd", [=](const auto&...) { return outcomes; }, deterministic});
    return solve({Popularity::uniform(1), {{policy, 1}}}).metrics["user_miss"].fraction;
  };
  CHECK(solve_with({{1.0 / 3, {0}}, {1.0 / 3, {}}, {1.0 / 3, {}}, {0, {7}}}) == "2/3");
  CHECK_THROWS_WITH(solve_with({}), mentions("sum to 0"));
  CHECK_THROWS_WITH(solve_with({{0.5, {0}}, {0.49, {}}}), mentions("'odd'") && mentions("0.99"));
  CHECK_THROWS_WITH(solve_with({{1.5, {0}}, {-0.5, {}}}), mentions("negative"));
  CHECK_THROWS_WITH(solve_with({{1, {0, 0}}}), mentions("twice"));
  CHECK_THROWS_WITH(solve_with({{1, {0, 1}}}), mentions("capacity"));
  CHECK_THROWS_WITH(solve_with({{1, {1}}}), mentions("neither held nor requested"));
  CHECK_THROWS_WITH(solve_with({{0.5, {0}}, {0.5, {}}}, true), mentions("deterministic"));
  int calls = 0;
  const Policy impure =
      policy_of({"impure", [&](const auto&...) { return Outcomes{{1, {}, ++calls}}; }});
  CHECK_THROWS_WITH(solve({Popularity::uniform(2), {{impure, 1}}}), mentions("two different"));
}

}  // namespace cachechain
