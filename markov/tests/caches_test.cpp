#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/solve.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"
#include "properties.hpp"
#include "src/caches/cache_model.hpp"
#include "src/caches/product_chain.hpp"
#include "src/caches/product_operator.hpp"

namespace cachechain {

// From a prototype that eliminated in fractions, and shares no code with this library.
TEST_CASE("the classroom case has its known fractions") {
  struct Known {
    Policy policy;
    const char* start;
    /// For 3 and 4 contents, without and with loss.
    std::array<const char*, 4> user_miss;
  };
  for (const auto& [policy, start, user_miss] :
       {Known{Policy::fifo, "AB,AB", {"1/3", "59/200", "1/2", "6870983/15347840"}},
        Known{Policy::fifo, "AB,AC", {"2/9", "257/1100", "1/2", "6870983/15347840"}},
        Known{Policy::lru, "AB,AC", {"1/3", "164003/545600", "1/2", "307033/662200"}},
        Known{Policy::random, "AB,AB", {"2/9", "257/1100", "7/18", "2707/6820"}},
        Known{Policy::fixed, "AB,AB", {"1/3", "17/50", "1/2", "101/200"}},
        Known{Policy::fixed, "AB,AC", {"0", "7/100", "1/4", "121/400"}}}) {
    for (std::size_t i = 0; i < 4; ++i) {
      CAPTURE(name_of(policy), start, i);
      const CacheSystem system(Popularity::uniform(3 + i / 2),
                               {2, Cache{policy, 2, i % 2 == 0 ? 1 : 0.9}}, Start::parse(start));
      const Solution solution = solve(system, {.fractions = true});
      CHECK(solution.metrics["user_miss"].fraction == user_miss.at(i));
      CHECK(solution.metrics["cache_hit_2"].fraction == (i < 2 ? "2/3" : "1/2"));
    }
  }
}

// From a prototype that enumerated the same chains, and shares no code with this library.
TEST_CASE("mixed systems have their known values") {
  const Solution mixed =
      solve(zipf_system(5, 0.8, {{Policy::lru, 3, 0.9}, {Policy::random, 2, 0.6}}));
  CHECK_THAT(mixed.metrics["user_miss"].value, WithinAbs(0.33415834153673724, 1e-10));
  CHECK_THAT(mixed.metrics["cache_hit_1"].value, WithinAbs(0.678334584565103, 1e-10));
  CHECK_THAT(mixed.metrics["cache_hit_2"].value, WithinAbs(0.46721386297786327, 1e-10));
  const CacheSystem three(Popularity::weighted({4, 2, 1, 1}), {3, Cache{Policy::lru, 1, 0.7}});
  CHECK_THAT(solve(three).metrics["user_miss"].value, WithinAbs(0.5770001129505031, 1e-10));
  CHECK_THAT(solve(zipf_system(6, 0.8, {2, {Policy::random, 3, 0.9}})).metrics["user_miss"].value,
             WithinAbs(0.3184397077975581, 1e-10));
}

// PRISM 4.10, to the ten decimals that were kept.
TEST_CASE("large chains agree with PRISM, on any number of threads") {
  for (const auto& [policy, known] :
       {std::pair{Policy::lru, 0.4899582335}, {Policy::fifo, 0.4872839411}}) {
    const CacheSystem system = zipf_system(8, 0.8, {2, {policy, 3, 0.9}});
    const Solution one = solve(system, {.method = Method::chain, .threads = 1});
    CHECK(one.states == 336 * 337 / 2);
    CHECK_THAT(one.metrics["user_miss"].value, WithinAbs(known, 2e-10));
    CHECK(solve(system, {.method = Method::chain, .threads = 2}).metrics["user_miss"].value ==
          one.metrics["user_miss"].value);
  }
}

// From a prototype that enumerated the same chains, and shares no code with this library.
TEST_CASE("FIFO from empty caches ends in several classes") {
  const Solution solution = solve(classroom(Policy::fifo, 0.9));
  CHECK_THAT(solution.metrics["user_miss"].value, WithinAbs(0.28618235137296727, 1e-14));
  CHECK(solution.depends_on_start == true);
  CHECK(solve(classroom(Policy::fifo, 0.9, "AB,AB")).depends_on_start == true);
  CHECK(solve(classroom(Policy::lru, 0.9)).depends_on_start == false);
  const Solution all = solve(classroom(Policy::fifo, 0.9), {.all_starts = true});
  REQUIRE(all.classes.size() == 3);
  CHECK(all.classes[1].metrics["user_miss"].fraction == "257/1100");
  CHECK(all.classes[1].starts.front() == "AB,AC");
  CHECK(all.metrics.find("user_miss") == nullptr);
}

// Two caches of 6 ordered pairs make 21 states up to mirror images, and of 3 sets 6. Each FIFO
// cache keeps to one of two circles, which makes three classes. Lossless LRU caches come to agree.
TEST_CASE("the classroom chains have their known shapes") {
  const auto shape = [](Policy policy, double delivery) {
    const ChainReport chain = describe_chain(classroom(policy, delivery));
    return std::tuple(chain.labels.size(), chain.classes.size(), chain.irreducible());
  };
  CHECK(shape(Policy::fifo, 1) == std::tuple(21, 3, false));
  CHECK(shape(Policy::fifo, 0.9) == std::tuple(21, 3, false));
  CHECK(shape(Policy::lru, 1) == std::tuple(21, 1, false));
  CHECK(shape(Policy::lru, 0.9) == std::tuple(21, 1, true));
  CHECK(shape(Policy::random, 1) == std::tuple(6, 1, true));
}

TEST_CASE("edge cases are answered") {
  const auto miss = [](const CacheSystem& system) {
    return solve(system).metrics["user_miss"].value;
  };
  CHECK(miss(classroom(Policy::lru, 0)) == 1);
  CHECK(solve(classroom(Policy::lru, 0, "AB,-")).metrics["cache_hit_1"].fraction == "2/3");
  CHECK(
      solve({Popularity::uniform(3), {{Policy::lru, 2, 0}}, Start::parse("AB")}).depends_on_start ==
      true);
  CHECK_THAT(miss(zipf_system(500, 0.8, {{Policy::lru, 0}})), WithinAbs(1, 1e-15));
  CHECK_THAT(miss(zipf_system(500, 0.8, {2, {Policy::fifo, 1000, 0.9}})), WithinAbs(0.01, 1e-15));
  CHECK(miss({Popularity::weighted({1, 1, 0, 0}), {{Policy::lru, 2}}, Start::parse("CD")}) == 0);
}

TEST_CASE("a chain that is too large is refused with its size") {
  CHECK_THROWS_WITH(
      solve(zipf_system(100, 0.8, {2, {Policy::lru, 10, 0.9}}), {.method = Method::chain}),
      mentions("2.0e+39") && mentions("--method formula"));
  CHECK_THROWS_WITH(solve(zipf_system(100, 0.8, {2, {Policy::fifo, 10, 0.9}})),
                    mentions("--method approximate"));
}

TEST_CASE("a tolerance that cannot be reached gives no result") {
  CHECK_THROWS_AS(
      solve(NetworkSystem({.popularity = Popularity::zipf(4, 0.8)}), {.tolerance = 1e-18}),
      NoAnswer);
  CHECK_THROWS_AS(solve(zipf_system(6, 0.8, {2, {Policy::fifo, 2, 0.9}}), {.tolerance = 1e-18}),
                  NoAnswer);
}

TEST_CASE("the first requests to an empty cache miss as counted by hand") {
  const CacheSystem system(Popularity::uniform(3), {{Policy::lru, 2}});
  CHECK(solve(system, {.after = 0}).metrics["user_miss"].fraction == "1");
  CHECK(solve(system, {.after = 2}).metrics["user_miss"].fraction == "4/9");
  CHECK_THAT(solve(system, {.after = 1'000'000'000'000}).metrics["user_miss"].value,
             WithinAbs(1.0 / 3, 1e-12));
}

TEST_CASE("rows sum to 1, and merging mirror images keeps the user miss") {
  for_all(60, [] {
    const CacheSystem system = any_system(3, 3);
    std::vector<double> misses;
    for (const bool merge : {true, false}) {
      const ChainReport chain =
          describe_chain(system, {.from_start = true, .merge_mirrors = merge});
      std::vector<double> sums(chain.labels.size());
      for (const auto& move : chain.transitions) {
        sums[move.from] += move.weight.value;
      }
      RC_ASSERT(std::ranges::all_of(sums, [](double sum) { return std::abs(sum - 1) < 1e-14; }));
      misses.push_back(0);
      for (std::size_t state = 0; state < sums.size(); ++state) {
        misses.back() += chain.limit[state].value * chain.rewards["user_miss"].values[state];
      }
    }
    RC_ASSERT(std::abs(misses[0] - misses[1]) < 1e-10);
  });
}

TEST_CASE("doubles agree with fractions within their bounds") {
  for_all(60, [] {
    const ModelPair models = cache_model(any_system(4, 2), {.start = true}, true, {});
    const Named<Value> real =
        long_run(build_chain(models.real(), {}), {}, false).metrics_from_start();
    const Named<Value> rational =
        long_run(build_chain(models.exact(), {}), {}, false).metrics_from_start();
    for (const Value& metric : real) {
      RC_ASSERT(indistinguishable(metric, rational[metric.name]));
      RC_ASSERT(*metric.error < 1e-11);
    }
  });
}

TEST_CASE("solve's shortcuts give what the whole chain gives") {
  for_all(150, [] {
    const CacheSystem system = any_system(4, 2, 3);
    const Solution quick = solve(system);
    for (const Value& metric :
         solve_model(cache_model(system, {.start = true}, false, {}), {}).solution.metrics) {
      RC_ASSERT(indistinguishable(metric, quick.metrics[metric.name]));
    }
    if (quick.depends_on_start == false) {
      RC_ASSERT(solve(system, {.all_starts = true}).depends_on_start == false);
    }
  });
}

TEST_CASE("a system said to forget its start has one closed class") {
  for_all(60, [] {
    const CacheSystem drawn = any_system(5, 2, 3);
    const CacheList churning = churning_caches(drawn);
    if (!churning.empty() && forgets_start(drawn)) {
      const ModelPair models =
          cache_model(subsystem(drawn, churning), {.all_full = true}, false, {});
      RC_ASSERT(find_classes(build_chain(models.real(), {}).moves).closed.size() == 1U);
    }
  });
}

TEST_CASE("the product without a stored matrix agrees with the stored chain") {
  for_all(80, [] {
    const CacheSystem drawn = any_system(4, 3);
    const CacheList churning = churning_caches(drawn);
    if (!churning.empty() && forgets_start(drawn)) {
      const Bounded product = solve_product(subsystem(drawn, churning), drawn, {}).user_miss;
      const Value stored =
          solve_model(user_miss_model(drawn, churning, {}, {}), {}).solution.metrics[0];
      RC_ASSERT(product.error <= 1e-10);
      RC_ASSERT(std::abs(product.value - stored.value) <= product.error + *stored.error);
    }
  });
}

// The triangle of a pair is turned in tiles only beyond 32 states a cache. With a third cache the
// blocks of rows also run from one triangle into the next.
TEST_CASE("a pair of many states beside a third cache gives the stored chain's answer") {
  const CacheSystem system(Popularity::zipf(7, 0.8),
                           {{Policy::lru, 1, 0.5}, {Policy::fifo, 2, 0.9}, {Policy::fifo, 2, 0.9}});
  const Bounded product = solve_product(system, system, {}).user_miss;
  const Value stored =
      solve_model(user_miss_model(system, churning_caches(system), {}, {}), {}).solution.metrics[0];
  CHECK(product.error <= 1e-10);
  CHECK_THAT(product.value, WithinAbs(stored.value, product.error + *stored.error));
}

// The plain product is the same sum, term by term.
TEST_CASE("shared moves give the plain product within their roundings, in either precision") {
  for (const std::vector<Cache>& caches : std::vector<std::vector<Cache>>{
           {2, {Policy::fifo, 2, 0.9}},
           {2, {Policy::lru, 2, 0.7}},
           {{Policy::lru, 3}},
           {{Policy::random, 1, 0.5}, {Policy::lru, 1, 0.8}, {Policy::fifo, 2}}}) {
    const CacheSystem system(Popularity::zipf(11, 0.8), caches);
    std::vector<ProductFactor> factors;
    for (const std::size_t k : product_order(system)) {
      factors.push_back(factor_of(system, k).value());
    }
    ProductOperator chain(system, factors, system.popularity().probabilities(), 1);
    REQUIRE(chain.roundings(true) > chain.roundings(false));
    const Vector h = Vector::LinSpaced(chain.size(), 0, 1e4).array().sin();
    Vector plain;
    Vector shared;
    RoughVector rough;
    chain.change(h, plain, false);
    chain.change(h, shared, true);
    chain.change(RoughVector(h.cast<float>()), rough);
    const double roundings = chain.roundings(true) + chain.roundings(false);
    CHECK((shared - plain).lpNorm<Eigen::Infinity>() <= roundings * roundoff);
    CHECK((rough.cast<double>() - plain).lpNorm<Eigen::Infinity>() <= roundings * 0x1p-24);
  }
}

TEST_CASE("the asymptotic variance of a cache of one has its closed form") {
  // A request hits if it repeats the last, so only neighbouring requests are correlated.
  const double hit = 0.8 * 0.8 + 0.2 * 0.2;
  const double variance = hit * (1 - hit) + 2 * (0.8 * 0.8 * 0.8 + 0.2 * 0.2 * 0.2 - hit * hit);
  const Solution solution = solve({Popularity::weighted({8, 2}), {{Policy::lru, 1}}});
  CHECK_THAT(solution.asymptotic_variance.value(), WithinAbs(variance, 1e-4));
}

}  // namespace cachechain
