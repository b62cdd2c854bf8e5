#include "src/formulas/formulas.hpp"

#include "cachechain/markov/solve.hpp"
#include "markov/quantity.hpp"
#include "properties.hpp"

namespace cachechain {
namespace {

Value user_miss_by(Method method, const CacheSystem& system) {
  return solve(system, {.method = method}).metrics["user_miss"];
}

/// Steep, flat or arbitrary.
Popularity any_law(std::size_t contents) {
  const std::size_t kind = any_of(0, 2);
  return kind == 2 ? any_popularity(contents) : Popularity::zipf(contents, 5.0 * kind);
}

/// Half the time nearly full.
std::size_t any_capacity(std::size_t contents) {
  return any_of(0, 1) == 0 ? contents - 1 : any_of(1, contents - 1);
}

}  // namespace

// From a prototype's own product form and integrals. The last is also PRISM's.
TEST_CASE("formulas have their known values at real sizes") {
  struct Known {
    Policy policy;
    std::size_t contents, capacity;
    double miss;
  };
  for (const auto& [policy, contents, capacity, miss] :
       {Known{Policy::lru, 12, 6, 0.3663851117508844},
        Known{Policy::fifo, 12, 6, 0.39884560982213557},
        Known{Policy::lru, 1000, 100, 0.6222036219863929},
        Known{Policy::fifo, 1000, 100, 0.6658891766034132},
        Known{Policy::lru, 10000, 1000, 0.563339816067806},
        Known{Policy::fifo, 10000, 1000, 0.6057791519805812},
        Known{Policy::random, 100000, 10000, 0.5716249396057786}}) {
    CHECK_THAT(
        user_miss_by(Method::automatic, zipf_system(contents, 0.8, {{policy, capacity}})).value,
        WithinAbs(miss, 1e-11));
  }
  CHECK_THAT(
      user_miss_by(Method::automatic, zipf_system(100, 0.8, {2, {Policy::lru, 10, 0.9}})).value,
      WithinAbs(0.7181020045753095, 1e-10));
  CHECK_THAT(
      user_miss_by(Method::automatic, zipf_system(16, 0.8, {2, {Policy::lru, 3, 0.9}})).value,
      WithinAbs(0.6808644089, 1e-10));
}

TEST_CASE("under uniform popularity every policy misses 1 - C/N") {
  for (const Policy policy : {Policy::lru, Policy::fifo}) {
    for (const std::size_t capacity : {1, 1000, 1999}) {
      const Value miss = user_miss_by(Method::formula, zipf_system(2000, 0, {{policy, capacity}}));
      CHECK_THAT(miss.value, WithinAbs(1 - capacity / 2000.0, *miss.error));
    }
  }
}

TEST_CASE("each single-cache formula agrees with the chain, also beside a static cache") {
  for_all(120, [] {
    const std::size_t contents = any_of(2, 6);
    std::vector<Cache> caches{
        {any_textbook_policy(), any_capacity(contents), Probability(any_of(1, 4), 4)}};
    caches.resize(any_of(1, 2), {Policy::fixed, 1, 0.5});
    const CacheSystem system(any_law(contents), caches);
    RC_ASSERT(indistinguishable(user_miss_by(Method::formula, system),
                                user_miss_by(Method::chain, system)));
  });
}

TEST_CASE("the integral for two LRU caches agrees with the chain") {
  for_all(40, [] {
    const std::size_t contents = any_of(2, 4);
    const auto any_lru = [&] {
      return Cache{Policy::lru, any_capacity(contents), Probability(any_of(1, 5), 5)};
    };
    const CacheSystem system(any_law(contents), {any_lru(), any_lru()});
    RC_ASSERT(indistinguishable(user_miss_by(Method::formula, system),
                                user_miss_by(Method::chain, system)));
  });
}

TEST_CASE("the product form in fractions equals the chain's") {
  const CacheSystem system = zipf_system(5, 1, {{Policy::fifo, 2, 0.9}, {Policy::fixed, 1, 0.5}});
  CHECK(solve(system, {.method = Method::formula, .fractions = true}).metrics[0].fraction ==
        solve(system, {.method = Method::chain, .fractions = true}).metrics[0].fraction);
}

TEST_CASE("a cache of one holds each content as often as it is requested") {
  const Solution solution = solve(zipf_system(50, 1, {{Policy::lru, 1}}), {.per_content = true});
  for (const auto& row : solution.tables["contents"].rows) {
    CHECK_THAT(std::get<double>(row.back()), WithinAbs(std::get<double>(row[1]), 1e-12));
  }
}

// From a prototype that inverted characteristic functions over a fixed grid, to 1e-8 for the pair.
TEST_CASE("formulas have their known values among a million contents") {
  CHECK_THAT(
      user_miss_by(Method::automatic, zipf_system(1'000'000, 0.8, {{Policy::lru, 100'000}})).value,
      WithinAbs(0.5128867027723312, 1e-11));
  const Solution pair =
      solve(zipf_system(1'000'000, 0.8, {2, {Policy::lru, 100'000, 0.9}}), {.tolerance = 1e-8});
  CHECK_THAT(pair.metrics["user_miss"].value, WithinAbs(0.5077620464087951, 1e-8));
}

// From the same integral with every content convolved singly, whose error was 1.2e-12.
TEST_CASE("two LRU caches keep to a loose tolerance") {
  const Value miss = solve(zipf_system(1000, 0.8, {2, {Policy::lru, 70, 0.9}}), {.tolerance = 1e-4})
                         .metrics["user_miss"];
  CHECK_THAT(miss.value, WithinAbs(0.6749049120135816, *miss.error));
}

// The smaller holds a part of what the larger holds.
TEST_CASE("two lossless LRU caches miss as the larger does") {
  for (const std::size_t smaller : {3, 4999, 5000}) {
    const Value both = user_miss_by(
        Method::formula, zipf_system(20'000, 0.8, {{Policy::lru, smaller}, {Policy::lru, 5000}}));
    const Value one =
        user_miss_by(Method::formula, zipf_system(20'000, 0.8, {{Policy::lru, 5000}}));
    CHECK_THAT(both.value, WithinAbs(one.value, *both.error + *one.error));
  }
}

// Each holds the last content that reached it. Going back, the first request to reach either
// reached both, or else the two contents are independent.
TEST_CASE("two LRU caches of one have their closed form for each content") {
  const double p = 0.9;
  const double r = 0.25;
  const CacheSystem system = zipf_system(20'000, 1.2, {{Policy::lru, 1, p}, {Policy::lru, 1, r}});
  const ContentMisses misses =
      formula_misses(system, ContentTerms::listed(system.popularity()), {});
  CHECK(misses.error < 1e-10);
  const double together = p * r / (p + r - p * r);
  for (const Content i : {0, 1, 30, 999, 19'999}) {
    const double q = system.popularity()[i];
    const double in_both = together * q + (1 - together) * q * q;
    CHECK_THAT(misses.by_term[i], WithinAbs(1 - (p + r) * q + p * r * in_both, misses.error));
  }
}

// The cache lacks one content: FIFO lacks i in proportion to 1 / q_i. LRU lacks the content whose
// last request is oldest; with n alike and one of r times their rate, that is the odd one with
// probability Π k / (k + r) over k ≤ n.
TEST_CASE("a cache of all but one content has its closed form") {
  constexpr std::size_t alike = 20'000;
  std::vector<Number> weights(alike, 10);
  weights.insert(weights.end(), {0, 1});
  const Popularity popularity = Popularity::weighted(weights);
  const ContentMisses lru = formula_misses(CacheSystem{popularity, {{Policy::lru, alike}}},
                                           ContentTerms::listed(popularity), {});
  long double oldest = 1;
  for (std::size_t k = 1; k <= alike; ++k) {
    oldest *= k / (k + 0.1L);
  }
  CHECK_THAT(lru.by_term.back(), WithinAbs(static_cast<double>(oldest), lru.error));
  CHECK(lru.by_term[alike] == 1);

  const CacheSystem system = zipf_system(alike, 2, {{Policy::fifo, alike - 1}});
  const ContentMisses fifo = formula_misses(system, ContentTerms::listed(system.popularity()), {});
  const double squares = alike * (alike + 1.0) * (2 * alike + 1.0) / 6;
  for (const Content i : {0, 500, 19'999}) {
    CHECK_THAT(fifo.by_term[i], WithinAbs((i + 1.0) * (i + 1.0) / squares, fifo.error));
  }
  CHECK(std::max(lru.error, fifo.error) < 1e-10);
}

TEST_CASE("a formula is refused where it takes more work than is allowed") {
  for (const CacheSystem& system : {zipf_system(10'000, 0.8, {2, {Policy::lru, 1000, 0.9}}),
                                    zipf_system(10'000, 0.8, {{Policy::lru, 1000}}),
                                    zipf_system(10'000, 0.8, {{Policy::random, 1000}})}) {
    CHECK(formula_is_in_reach(system, {}));
    CHECK_FALSE(formula_is_in_reach(system, {.max_work = 1e6}));
    CHECK_THROWS_WITH(solve(system, {.max_work = 1e6}), mentions("--max-work"));
  }
}

TEST_CASE("the best static placement is the best of all") {
  for_all(80, [] {
    const std::size_t contents = any_of(2, 5);
    const bool equal_losses = any_of(0, 1) == 0;
    std::vector<Cache> caches(any_of(1, 3));
    for (Cache& cache : caches) {
      cache = {Policy::fixed, any_of(1, contents),
               equal_losses ? Probability(0.6) : Probability(any_of(0, 5), 5)};
    }
    const CacheSystem system(any_popularity(contents), caches);
    double least = 1;
    for (const ClosedClass& placement : solve(system, {.all_starts = true}).classes) {
      least = std::min(least, placement.metrics["user_miss"].value);
    }
    RC_ASSERT(
        std::abs(user_miss_by(Method::automatic, {system.popularity(), caches, best_start(system)})
                     .value -
                 least) < 1e-14);
  });
}

}  // namespace cachechain
