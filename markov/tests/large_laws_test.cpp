#include <numbers>
#include <numeric>

#include "cachechain/base/errors.hpp"
#include "cachechain/markov/solve.hpp"
#include "models/content_terms.hpp"
#include "properties.hpp"

namespace cachechain {
namespace {

constexpr std::size_t trillion = 1'000'000'000'000;

/// The same probabilities as a plain list, which is summed content by content.
Popularity as_list(const Popularity& law) {
  std::vector<Content> all(law.size());
  std::iota(all.begin(), all.end(), 0);
  return law.among(std::move(all));
}

Value large_miss(const CacheSystem& system, Method method = Method::automatic) {
  return solve(system, {.method = method}).metrics["user_miss"];
}

}  // namespace

TEST_CASE("a law's condensed terms have the sums of its listed contents") {
  const auto [exponent, shift] = GENERATE(table<double, double>({{0, 0},
                                                                 {1e-16, 0},
                                                                 {1e-9, 0},
                                                                 {0.05, -0.999},
                                                                 {0.8, 0},
                                                                 {1, 5},
                                                                 {3, 1e7},
                                                                 {30, 0},
                                                                 {500, 1e6}}));
  const Popularity law = Popularity::zipf(123'457, exponent, shift);
  const ContentTerms terms = ContentTerms::fewest(law);
  REQUIRE_FALSE(terms.are_listed());
  for (const double time : {1.0, 1e3, 1e5, 1e300}) {
    Sum condensed;
    for (std::size_t term = 0; term < terms.size(); ++term) {
      condensed += terms.count(term) * -std::expm1(-time * terms.probabilities()[term]);
    }
    Sum listed;
    std::ranges::for_each(law.probabilities(), [&](double q) { listed += -std::expm1(-time * q); });
    CHECK_THAT(condensed.value(),
               WithinRel(listed.value(), terms.relative_error() + law.relative_error()));
  }
}

TEST_CASE("a law has the answers of its list, with static caches and timers too", "[long]") {
  const Popularity law =
      GENERATE(Popularity::zipf(60'000, 0.8), Popularity::zipf(30'011, 1.3, 4000),
               Popularity::tiered({{300, 50}, {5, 0}, {40'000, 1}}));
  const Cache idle{.policy = Policy::lru, .capacity = 9000, .expiry = {.idle = 12'000}};
  const Cache timed{.policy = Policy::fifo, .capacity = 70'000, .expiry = {.ttl = 5000}};
  for (const std::vector<Cache>& caches :
       std::vector<std::vector<Cache>>{{{Policy::lru, 20'000, 0.9}},
                                       {{Policy::fifo, 7}},
                                       {{Policy::fixed, 25'000, 0.5}, {Policy::random, 2000}},
                                       {{Policy::lru, 3000, 0.8}, {Policy::lru, 5000, 0.6}},
                                       {idle, {Policy::fixed, 17'000, 0.5}},
                                       {timed}}) {
    const Value condensed = large_miss({law, caches});
    const Value listed = large_miss({as_list(law), caches});
    CHECK_THAT(condensed.value, WithinAbs(listed.value, *condensed.error + *listed.error));
  }
  // The approximation's equations are solved to about 1e-9.
  const std::vector<Cache> arc{{policy_named("arc"), 4000}};
  CHECK_THAT(large_miss({law, arc}, Method::approximate).value,
             WithinAbs(large_miss({as_list(law), arc}, Method::approximate).value, 1e-8));
}

// H_n = log n + γ + 1 / 2n, to within 1 / 12n².
TEST_CASE("a static cache among 1e12 contents hits as the harmonic numbers say") {
  const auto harmonic = [](double n) { return std::log(n) + std::numbers::egamma + 0.5 / n; };
  const Value miss = large_miss({Popularity::zipf(trillion, 1), {{Policy::fixed, 7'000'000'001}}});
  CHECK_THAT(miss.value,
             WithinAbs(1 - harmonic(7'000'000'001) / harmonic(trillion), *miss.error + 1e-15));
}

// Under q_i = a / i², a characteristic time T fills LRU with √(π a T) contents, and FIFO with
// π √(a T) / 2. The misses are the slopes of those in T. The limits hold to about 1 / C + C / N.
TEST_CASE("LRU and FIFO among 1e12 contents miss as in the limit of Zipf 2") {
  constexpr double capacity = 10'000;
  const Popularity law = Popularity::zipf(trillion, 2);
  CHECK_THAT(large_miss({law, {{Policy::lru, 10'000}}}).value,
             WithinRel(3 / std::numbers::pi / capacity, 2 / capacity));
  CHECK_THAT(large_miss({law, {{Policy::fifo, 10'000}}}).value,
             WithinRel(1.5 / capacity, 2 / capacity));
}

// The characteristic time is exact to about 1 / C, and shares no integral with the formulas.
TEST_CASE("the formulas keep their tolerance at capacities up to 1e12") {
  const Popularity law = Popularity::zipf(trillion, 0.8);
  for (const Policy policy : {Policy::lru, Policy::fifo}) {
    for (const std::uint64_t capacity : {trillion / 100, trillion / 2}) {
      const CacheSystem system{law, {{policy, capacity}}};
      CHECK_THAT(large_miss(system).value,
                 WithinAbs(large_miss(system, Method::approximate).value, 1e-9));
    }
    const Value uniform = large_miss({Popularity::uniform(trillion), {{policy, trillion - 10}}});
    CHECK_THAT(uniform.value, WithinAbs(1e-11, *uniform.error));
  }
}

TEST_CASE("a catalogue that is too large to list refuses what needs the list") {
  const CacheSystem system{Popularity::zipf(trillion, 0.8), {{Policy::lru, 100}}};
  CHECK(system.popularity().size() == trillion);
  CHECK_THROWS_AS(system.popularity()[0], Refused);
  CHECK_THROWS_AS(solve(system, {.per_content = true}), Refused);
  CHECK_THROWS_AS(solve(system, {.method = Method::chain}), Refused);
  CHECK_THROWS_WITH(Popularity::zipf(trillion, 25), mentions("below 1e-250"));
  CHECK_THROWS_WITH(Popularity::uniform(trillion + 1), mentions("outside the range"));
}

}  // namespace cachechain
