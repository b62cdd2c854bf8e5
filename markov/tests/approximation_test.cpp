#include "src/approximation/approximation.hpp"

#include "cachechain/markov/solve.hpp"
#include "markov/caches/remedies.hpp"
#include "properties.hpp"
#include "src/approximation/following/place_chain.hpp"
#include "src/approximation/following/pushes.hpp"

namespace cachechain {
namespace {

double approximate_miss(const CacheSystem& system) {
  return solve(system, {.method = Method::approximate}).metrics["user_miss"].value;
}

/// `top` contents of that weight, and the rest of weight 1.
Popularity two_tiers(std::size_t contents, std::size_t top, int weight) {
  std::vector<Number> weights(contents, 1);
  std::fill_n(weights.begin(), top, weight);
  return Popularity::weighted(weights);
}

}  // namespace

TEST_CASE("an approximation is labelled, within its measured error, and used only on request") {
  for (const CacheSystem& system : {zipf_system(1000, 0.8, {{Policy::lru, 100}}),
                                    zipf_system(1000, 0.8, {{Policy::random, 100}}),
                                    zipf_system(40, 0.8, {2, {Policy::lru, 10, 0.9}})}) {
    const Solution rough = solve(system, {.method = Method::approximate});
    const Solution right = solve(system);
    CHECK_FALSE(rough.exact);
    CHECK(right.exact);
    CHECK_FALSE(rough.metrics["user_miss"].error.has_value());
    CHECK_THAT(rough.metrics["user_miss"].value,
               WithinAbs(right.metrics["user_miss"].value, measured_error(system).value()));
  }
  CHECK_THROWS_AS(solve(zipf_system(1000, 0.8, {2, {Policy::random, 100, 0.9}})), Refused);
}

// The misses are from simulations with standard errors under 1e-4.
TEST_CASE("caches that age together are approximated closely") {
  using enum Policy;
  const auto check = [](const CacheSystem& system, double simulated, double within) {
    CHECK_THAT(approximate_miss(system), WithinAbs(simulated, within));
    CHECK(measured_error(system).value() <= within);
  };
  check(zipf_system(100, 0.8, {2, {fifo, 10, 0.9}}), 0.73373, 0.004);
  check(zipf_system(1000, 0.8, {2, {fifo, 100, 0.9}}), 0.6404, 0.002);
  check(zipf_system(2000, 1, {{lru, 100, 0.7}, {fifo, 200, 0.95}}), 0.4253, 0.002);
  check(zipf_system(10'000, 0.8, {{lru, 1000, 0.9}, {random, 1000, 0.9}}), 0.53357, 0.002);
  check(zipf_system(100, 0.8, {3, {fifo, 10, 0.9}}), 0.71581, 0.004);
  check(zipf_system(1000, 0.8, {{lru, 100, 0.8}, {fifo, 100, 0.8}, {random, 100, 0.8}}), 0.57095,
        0.002);
}

// From simulations with standard errors under 3e-4. Taking the pushes in one FIFO cache alone for a
// Poisson stream would be wrong by 0.007 in the first and by 0.03 in the second.
TEST_CASE("caches nearly in step, and four caches, are approximated closely") {
  using enum Policy;
  CHECK_THAT(approximate_miss(zipf_system(500, 1.2, {2, {fifo, 100, 0.99}})),
             WithinAbs(0.21855, 0.002));
  CHECK_THAT(approximate_miss(zipf_system(50, 1.2, {2, {fifo, 10, 0.99}})),
             WithinAbs(0.41437, 0.004));
  CHECK_THAT(approximate_miss(zipf_system(20, 0, {3, {lru, 10, 0.99}})), WithinAbs(0.49079, 0.004));
  CHECK_THAT(approximate_miss(zipf_system(
                 100, 0.8, {{lru, 10, 0.9}, {lru, 10, 0.9}, {fifo, 10, 0.9}, {random, 10, 0.9}})),
             WithinAbs(0.6632, 0.004));
}

TEST_CASE("the approximation gives each content's miss") {
  const CacheSystem system = zipf_system(40, 1, {{Policy::lru, 10, 0.9}, {Policy::lru, 15, 0.6}});
  const std::vector<double> rough =
      approximate_misses(system, ContentTerms::listed(system.popularity())).by_term;
  const std::vector<double> right =
      formula_misses(system, ContentTerms::listed(system.popularity()), {.tolerance = 1e-6})
          .by_term;
  REQUIRE(rough.size() == right.size());
  for (std::size_t i = 0; i < right.size(); ++i) {
    CHECK_THAT(rough[i], WithinAbs(right[i], measured_error(system).value()));
  }
}

// The user misses no more than behind any one of the caches, and no less than if the caches never
// answered the same request. Those are exact, and the nodes carry them to about 1e-4.
TEST_CASE("the approximation keeps to the bounds that each cache alone sets") {
  for_all(60, [] {
    const std::size_t contents = any_of(2, 12);
    const Popularity law = Popularity::zipf(contents, 2.0 * any_of(0, 4));
    std::vector<Cache> caches(any_of(2, 4));
    double most = 1;
    double least = 1;
    for (Cache& cache : caches) {
      cache = {static_cast<Policy>(any_of(0, 2)), any_of(1, contents - 1),
               std::array{1e-6, 0.02, 0.5, 0.99, 1.0}[any_of(0, 4)]};
      const double alone =
          formula_misses(CacheSystem{law, {cache}}, ContentTerms::listed(law), {}).by_term.back();
      most = std::min(most, alone);
      least -= 1 - alone;
    }
    const double miss =
        approximate_misses(CacheSystem{law, caches}, ContentTerms::listed(law)).by_term.back();
    RC_ASSERT(miss <= most + 1e-4);
    RC_ASSERT(miss >= least - 1e-4);
  });
}

// Half the requests fail to reach the larger cache, and miss the smaller unless they ask for one of
// its two contents. The rest miss with a probability between 0 and 1 / 5,000.
TEST_CASE("the approximation converges for caches of very unequal pace") {
  const CacheSystem system(Popularity::uniform(5000),
                           {{Policy::fifo, 4999, 0.5}, {Policy::fifo, 2, 1}});
  CHECK_THAT(approximate_miss(system),
             WithinAbs(0.5 * (1 - 2.0 / 5000) + 0.25 / 5000, 0.25 / 5000 + 1e-9));
}

TEST_CASE("no error is stated, and no approximation advised, outside what was measured") {
  using enum Policy;
  const Cache usual{fifo, 100, 0.9};
  const CacheSystem measured = zipf_system(1000, 0.8, {2, usual});
  CHECK(measured_error(measured).has_value());
  CHECK_THAT(remedy_for(measured, {}).text(), mentions("--method approximate"));
  for (const CacheSystem& system : {
           zipf_system(1000, 0.8, {17, usual}),
           zipf_system(1000, 0.8, {usual, {fifo, 9, 0.9}}),
           zipf_system(1000, 0.8, {usual, {fifo, 801, 0.9}}),
           zipf_system(1000, 0.8, {usual, {fifo, 100, 0.01}}),
           zipf_system(1000, 0.8, {usual, {fifo, 400, 1}}),
           zipf_system(1000, 0.8, {usual, {policy_named("climb"), 100, 0.9}}),
           zipf_system(1000, 0.8, {2, {fifo, 100, 0.999}}),
           zipf_system(1000, 4, {2, usual}),
           zipf_system(100'001, 0.8, {{lru, 10}}),
           CacheSystem(two_tiers(1000, 100, 100), {usual}),
       }) {
    CHECK_FALSE(measured_error(system).has_value());
    CHECK_THAT(remedy_for(system, {}).text(), !mentions("approximate"));
  }
}

TEST_CASE("the answer carries the measured error, but not beside a static cache") {
  std::vector<Cache> caches{{Policy::lru, 10, 0.9}, {Policy::random, 10, 0.9}};
  const CacheSystem pair = zipf_system(100, 0.8, caches);
  CHECK(solve(pair, {.method = Method::approximate}).measured_error ==
        measured_error(pair).value());
  caches.push_back({Policy::fixed, 5});
  const CacheSystem beside = zipf_system(100, 0.8, caches);
  CHECK_FALSE(solve(beside, {.method = Method::approximate}).measured_error.has_value());
  CHECK_THROWS_WITH(solve(beside), !mentions("approximate"));
}

TEST_CASE("a larger error is stated for small caches and for FIFO caches nearly in step") {
  const auto error = [](std::size_t contents, std::size_t capacity, double delivery) {
    return measured_error(
               CacheSystem{Popularity::uniform(contents), {2, {Policy::fifo, capacity, delivery}}})
        .value();
  };
  CHECK(error(1000, 100, 0.9) < error(100, 10, 0.9));
  CHECK(error(100, 10, 0.9) < error(100, 10, 0.99));
  CHECK(error(41, 10, 0.9) < error(39, 10, 0.9));
}

// Requests come at rate 1. A row that renews is left after 4 pushes in a row with no request. One
// that does not is held for 4 pushes, and then empty until a request reaches it.
TEST_CASE("the chain of places has the closed forms of one row, and of two in step") {
  const double renewed = std::pow(3 / 3.5, 4);
  CHECK_THAT(chance_in_no_row({{4, 0.5, true}}, {0, 3}, 1e-10), WithinAbs(renewed, 1e-10));
  CHECK_THAT(chance_in_no_row({{4, 0.5, false}}, {0, 3}, 1e-10), WithinAbs(0.6, 1e-10));
  CHECK_THAT(chance_in_no_row({{4, 1, true}, {2, 1, true}}, {0, 0, 0, 6}, 1e-10),
             WithinAbs(renewed, 1e-10));
  CHECK_THROWS_AS(chance_in_no_row({{4, 0.5, true}, {3, 0.7, false}}, {0, 1, 2, 3}, 1e-30),
                  NoAnswer);
}

TEST_CASE("pushes keep each row's rate, and each overlap that is possible") {
  const std::vector<double> rates{2, 3, 4};
  const auto rate_in = [](const std::vector<double>& pushes, std::size_t rows) {
    double rate = 0;
    for (std::size_t set = 0; set < pushes.size(); ++set) {
      rate += (set & rows) == rows ? pushes[set] : 0;
    }
    return rate;
  };
  Overlaps overlaps{};
  overlaps[0][1] = overlaps[0][2] = overlaps[1][2] = 0.5;
  const std::vector<double> possible = pushes_by_set(rates, overlaps);
  CHECK_THAT(rate_in(possible, 0b011), WithinAbs(1, 1e-9));
  CHECK_THAT(rate_in(possible, 0b110), WithinAbs(1.5, 1e-9));
  overlaps[0][1] = overlaps[0][2] = 0.9;
  overlaps[1][2] = 0.1;
  for (const std::vector<double>& pushes : {possible, pushes_by_set(rates, overlaps)}) {
    for (std::size_t k = 0; k < rates.size(); ++k) {
      CHECK_THAT(rate_in(pushes, 1U << k), WithinAbs(rates[k], 1e-12));
    }
  }
}

TEST_CASE("rows as long as their caches keep the caches' overlap") {
  CHECK_THAT(overlap_of_rows({10, 10, 1}, {14, 14, 0.8}, 0.7), WithinAbs(0.7, 1e-12));
}

}  // namespace cachechain
