#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/solve.hpp"
#include "every_policy.hpp"
#include "markov/alike/merged_count.hpp"
#include "markov/chain/solve_model.hpp"
#include "src/caches/cache_model.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

/// The first and the last are tied, and any others may be.
Popularity any_tied_weights(std::size_t contents) {
  std::vector<Number> weights(contents, 2);
  for (std::size_t i = 1; i + 1 < contents; ++i) {
    weights[i] = std::min<std::size_t>(any_of(0, 4), 2);
  }
  return Popularity::weighted(weights);
}

CacheSystem with_ties(const CacheSystem& system, std::optional<Delays> delays = {}) {
  return {any_tied_weights(system.contents()), system.caches(), system.start(), std::move(delays)};
}

bool have_same_values(const Named<Value>& a, const Named<Value>& b) {
  return std::ranges::equal(a, b, indistinguishable);
}

/// Whether each class of `a` has the values of one of `b`.
bool has_classes_within(const Solution& a, const Solution& b) {
  return std::ranges::all_of(a.classes, [&](const ClosedClass& own) {
    return std::ranges::any_of(b.classes, [&](const ClosedClass& other) {
      return have_same_values(own.metrics, other.metrics);
    });
  });
}

void assert_alike(const Solution& merged, const Solution& plain) {
  RC_ASSERT(have_same_values(merged.metrics, plain.metrics));
  RC_ASSERT(merged.depends_on_start == plain.depends_on_start);
  RC_ASSERT(has_classes_within(merged, plain) && has_classes_within(plain, merged));
}

/// A limit just below the plain chain's size makes `solve` merge.
template <class System>
void assert_merges_alike(const System& system) {
  try {
    const Solution plain = solve(system, {.max_states = 1500});
    RC_PRE(!plain.merged_contents && plain.states > 8U);
    const Solution merged = solve(system, {.max_states = *plain.states - 1});
    RC_ASSERT(merged.merged_contents);
    assert_alike(merged, plain);
  } catch (const Refused&) {
    RC_DISCARD("too large, or merging saves too little");
  }
}

}  // namespace

TEST_CASE("merged and plain chains agree on metrics, classes and the start, for every policy") {
  for (const Policy kind : typical_policies_with_chains()) {
    CAPTURE(name_of(kind));
    for_all(12, [&] {
      const CacheSystem system = with_ties(any_system_with(kind, 4, 3));
      const bool all = any_of(0, 2) == 0;
      // Mirrors that never move keep no order of their own.
      const bool mirrors =
          (all || any_of(0, 1) == 0) && churning_caches(system).size() == system.caches().size();
      SolveOptions options{.max_states = 500, .all_starts = all};
      options.after = !all && any_of(0, 3) == 0 ? std::optional(any_of(0, 6)) : std::nullopt;
      const auto solved = [&](const SharedTiers& tiers) {
        const Seeds seeds{.all_full = all, .every_class = all, .start = !all};
        return solve_model(cache_model(system, seeds, mirrors, options, tiers), options).solution;
      };
      Solution plain;
      try {
        plain = solved(nullptr);
      } catch (const Refused&) {
        RC_DISCARD("too large");
      }
      const Solution merged = solved(tiers_to_merge(system));
      assert_alike(merged, plain);
      RC_ASSERT(*merged.states <= *plain.states);
    });
  }
}

TEST_CASE("identical static caches keep their own hit ratios while contents are renamed") {
  const CacheSystem system(
      Popularity::weighted({5, 1, 1, 1}),
      {{Policy::lru, 2, 0.9}, {Policy::fixed, 1, 0.9}, {Policy::fixed, 1, 0.9}});
  const SolveOptions options{.all_starts = true};
  const auto solved = [&](bool mirrors, const SharedTiers& tiers) {
    const Seeds seeds{.all_full = true, .every_class = true};
    return solve_model(cache_model(system, seeds, mirrors, options, tiers), options).solution;
  };
  const Solution merged = solved(true, tiers_to_merge(system));
  const Solution plain = solved(false, nullptr);
  CHECK(has_classes_within(merged, plain));
  CHECK(has_classes_within(plain, merged));
}

TEST_CASE("merging changes nothing beside static caches, or in the table by content") {
  for_all(40, [] {
    const std::size_t contents = any_of(4, 6);
    const Policy policy = policy_named(any_of(0, 1) == 0 ? "clock" : "climb");
    const CacheSystem system(any_tied_weights(contents),
                             {{policy, 2, 0.8}, {Policy::fixed, 2, 0.5}},
                             {Start::Kind::listed, {{}, any_held(any_of(0, 2), contents)}});
    const SharedTiers tiers = tiers_to_merge(system, {system.start().placement[1]});
    RC_PRE(static_cast<bool>(tiers));
    const auto misses = [&](const SharedTiers& merged) {
      return solve_model(user_miss_model(system, {0}, {.start = true}, {}, true, merged), {})
          .solution.metrics;
    };
    const Named<Value> plain = misses(nullptr);
    const Named<Value> merged = misses(tiers);
    RC_ASSERT(indistinguishable(merged[0], plain[0]));
    for (Content i = 0; i < contents; ++i) {
      RC_ASSERT(indistinguishable(merged[1 + tiers->tier_of(tiers->name_of(i))], plain[1 + i]));
    }
  });
}

TEST_CASE("merging changes nothing with delays") {
  for_all(25, [] {
    const auto any_delay = [] { return Delay{any_of(0, 1) == 0 ? Rate::infinite() : Rate(2)}; };
    const Delays delays{1, any_delay(), any_delay(), {0.5}, any_delay(), any_of(1, 2)};
    assert_merges_alike(with_ties(any_system(3, 2), delays));
  });
}

TEST_CASE("merging changes nothing in a network") {
  const std::array strategies{"lce", "lcd", "fix:1/3", "probcache"};
  const std::array policies{"lru", "fifo", "random", "static", "sieve"};
  for_all(30, [&] {
    assert_merges_alike(NetworkSystem(
        {.topology = any_of(0, 1) == 0 ? Topology::path(2) : Topology({{"a"}, {"b"}}, {{0, 1}}),
         .popularity = any_tied_weights(any_of(3, 4)),
         .policy = policy_named(policies.at(any_of(0, 4))),
         .capacities = {any_of(1, 2), 1},
         .strategy = Strategy::parse(strategies.at(any_of(0, 3)))}));
  });
}

// A FIFO cache with all contents but one keeps their cyclic order, of which there are (N − 1)!.
TEST_CASE("classes that differ only in names are listed singly while that can be done") {
  const CacheSystem system(Popularity::uniform(7), {{Policy::fifo, 6}});
  CHECK(solve(system, {.all_starts = true}).classes.size() == 720);
  const Solution merged = solve(system, {.max_states = 100, .all_starts = true});
  CHECK(merged.classes.size() == 1);
  CHECK(merged.merged_contents);
  CHECK_THAT(merged.notes.at(0), mentions("also stands for those"));
  CHECK(describe_chain(system).classes.size() == 720);
  CHECK(describe_chain(system, {.merge_contents = true}).labels ==
        std::vector<std::string>{"ABCDEF"});
}

// From a prototype's own merged chains, and for Random from the birth-death chain of the overlap.
TEST_CASE("systems of many alike contents have their known values") {
  const Solution fifo = solve(zipf_system(100, 0, {2, {Policy::fifo, 3, 0.9}}));
  CHECK_THAT(fifo.metrics["user_miss"].value, WithinAbs(0.9661843437444929, 1e-10));
  CHECK(fifo.states <= 34U);
  const Solution random = solve(zipf_system(100, 0, {2, {Policy::random, 10, 0.9}}));
  CHECK_THAT(random.metrics["user_miss"].value, WithinAbs(0.8606494143755935, 1e-10));
  CHECK(random.states == 11U);
  const Solution mix = solve(
      {Popularity::tiered({{6, 5}, {200, 1}}), {{Policy::lru, 3, 0.7}, {Policy::random, 4, 0.9}}});
  CHECK_THAT(mix.metrics["user_miss"].value, WithinAbs(0.9703691487152407, 1e-10));
}

// Ten caches, each in one of 6 states, can be so in (15 choose 5) ways.
TEST_CASE("many identical caches are merged rather than their few contents") {
  CHECK(solve(zipf_system(3, 0, {10, {Policy::lru, 2, 0.5}}), {.max_states = 20'000}).states ==
        3003U);
  CHECK(solve(zipf_system(100, 0, {6, {Policy::fifo, 1, 0.5}})).merged_contents);
}

TEST_CASE("a merged chain gives the product's asymptotic variance") {
  const CacheSystem system(Popularity::weighted({3, 1, 3, 1, 1}),
                           {{Policy::fifo, 2, 0.7}, {Policy::random, 3, 0.9}});
  CHECK_THAT(user_miss_variance(system, {0, 1}, {}, {}, tiers_to_merge(system)).value(),
             WithinAbs(solve(system).asymptotic_variance.value(), 1e-4));
}

// Request n + 1 misses if none of the n before it was for its content.
TEST_CASE("an answer after a few requests visits only what they reach") {
  const CacheSystem system = zipf_system(30, 1, {{Policy::lru, 10}});
  double miss = 0;
  std::ranges::for_each(system.popularity().probabilities(),
                        [&](double q) { miss += q * (1 - q) * (1 - q); });
  const Solution early = solve(system, {.after = 2});
  CHECK_THAT(early.metrics["user_miss"].value, WithinAbs(miss, 1e-14));
  CHECK(early.states == 1U + 30 + 30 * 29);
  CHECK_THROWS_WITH(solve(system, {.after = 20}), mentions("--max-states"));
  CHECK(
      solve(zipf_system(100, 0, {{Policy::lru, 10}}), {.after = 3}).metrics["user_miss"].fraction ==
      "970299/1000000");
}

// Two lists of 10 can share contents in Σ (10 choose j)² j! ways, and two sets in 11.
TEST_CASE("the estimate of a merged count is close") {
  const Tiers one(Popularity::uniform(100));
  CHECK_THAT(merged_fillings(one, 100, {{true, 10}, {true, 10}}) / 234'662'231, WithinAbs(1, 0.2));
  CHECK_THAT(merged_fillings(one, 100, {{false, 10}, {false, 10}}), WithinAbs(11, 1));
  CHECK_THAT(merged_fillings(Tiers(Popularity::zipf(20, 1)), 20, {{false, 3}}), WithinAbs(1140, 1));
  CHECK_THROWS_WITH(solve(zipf_system(1000, 0, {2, {Policy::fifo, 12, 0.9}})), mentions("about"));
}

TEST_CASE("weights are tied only if they are equal, and not just their doubles") {
  CHECK(Tiers(Popularity::listed("1/2,3,0.5,50%")).size() == 2);
  CHECK(Tiers(Popularity::listed("1,1.00000000000000000001")).size() == 2);
}

TEST_CASE("a user's rule is merged only on its promise, which is checked") {
  const auto mru = [](const Held& held, const RuleMemory&, Content content, std::size_t capacity) {
    return Outcomes{{1, with_newest(held, content, capacity, true)}};
  };
  const auto solved = [](const OwnRule& rule) {
    return solve({Popularity::uniform(30), {{policy_of(rule), 3}}}, {.max_states = 100});
  };
  CHECK_THROWS_WITH(solved({"mru", mru}), mentions("ignores_names"));
  CHECK(solved({"mru", mru, true, true}).metrics["user_miss"].fraction == "9/10");
  const auto promising = [](Policy policy) {
    OwnRule rule = *facts_of(policy).own;
    rule.ignores_names = true;
    return rule;
  };
  CHECK(solved(promising(hoarder())).merged_contents);
  CHECK_THROWS_WITH(solved(promising(doorkeeper())), mentions("is said to ignore names"));
}

}  // namespace cachechain
