#include <boost/math/special_functions/trigamma.hpp>

#include "base/sum.hpp"
#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/solve.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

// Stated errors against closed forms, with so many contents that a plain sum would break them.

constexpr std::size_t many = 200'000;

void check_bound(const Solution& solution, const char* metric, long double truth) {
  const Value& value = solution.metrics[metric];
  CAPTURE(metric, value.value - truth, *value.error);
  CHECK(std::abs(value.value - truth) <= *value.error);
  CHECK(*value.error < 1e-11);
}

/// The sum of 1 / i² up to n, which is π² / 6 − ψ′(n + 1).
long double inverse_squares(std::size_t n) {
  return boost::math::trigamma(1.0L) - boost::math::trigamma(n + 1.0L);
}

TEST_CASE("a sum keeps what its additions round away") {
  CHECK(sum_of(std::vector{1.0, 1e100, 1.0, -1e100}) == 2);
  CHECK(sum_of(std::vector(1'000'000, 0.1)) == 100'000);
}

TEST_CASE("a static cache's bounds hold among many contents") {
  const std::optional<std::uint64_t> after =
      GENERATE(std::optional<std::uint64_t>(), std::optional<std::uint64_t>(2));
  const Solution uniform = solve(zipf_system(many, 0, {{Policy::fixed, 7, 0.3}}), {.after = after});
  check_bound(uniform, "user_miss", 1 - 0.3L * 7 / many);
  check_bound(uniform, "cache_hit_1", 7.0L / many);
  check_bound(uniform, "origin_load", 0.3L * (many - 7) / many);
  check_bound(solve(zipf_system(many, 2, {{Policy::fixed, 7}}), {.after = after}), "user_hit",
              inverse_squares(7) / inverse_squares(many));
}

TEST_CASE("the formulas' errors hold among many contents") {
  check_bound(solve(zipf_system(many, 0, {{Policy::fifo, 50'000}})), "user_miss", 0.75);
  check_bound(solve(zipf_system(20'000, 0, {{Policy::lru, 5000}})), "user_miss", 0.75);
  check_bound(
      solve({Popularity::uniform(many), {{Policy::fixed, many - 1}}, {Start::Kind::random}}),
      "user_miss", 1.0L / many);
}

TEST_CASE("a chain's bounds hold where each state has many moves") {
  // A cache of one hits if a request repeats the last.
  const CacheSystem system = zipf_system(700, 0, {{Policy::lru, 1}});
  check_bound(solve(system, {.after = 1}), "user_miss", 1 - 1.0L / 700);
  check_bound(solve(system, {.method = Method::chain}), "user_miss", 1 - 1.0L / 700);
}

TEST_CASE("after very many requests the bound is still within the tolerance") {
  // By then a cache of one has long forgotten its start, and misses unless a request repeats the
  // last.
  const long double second = std::pow(2.0L, -0.8L);
  const Solution late = solve(zipf_system(2, 0.8, {{Policy::lru, 1}}), {.after = 1'000'000});
  check_bound(late, "user_miss", 2 * second / ((1 + second) * (1 + second)));
}

TEST_CASE("the delays' error holds among many contents") {
  // Only each content's own request rate counts, so this is the 40-digit value for three contents.
  const CacheSystem system(Popularity::uniform(3 * many), {2, {Policy::lru, 2, 0.9}}, {},
                           Delays{.request_rate = many});
  check_bound(solve(system), "response_time", 1.009498836097595045L);
}

TEST_CASE("a network's bounds hold among many contents, and for a chance close to 1") {
  const Solution large =
      solve(NetworkSystem({Topology::path(1), Popularity::uniform(many), Policy::fixed, {1}}));
  check_bound(large, "server_hit", 1 - 1.0L / many);
  check_bound(large, "hops", 2 - 1.0L / many);
  // Of two contents, the held one stays if it is asked for, or if the other is not stored.
  const ChainReport chain = describe_chain(NetworkSystem({Topology::path(1),
                                                          Popularity::uniform(2),
                                                          Policy::lru,
                                                          {1},
                                                          Strategy::parse("fix:0.999999999999")}));
  REQUIRE(chain.transitions.front().to == 0);
  CHECK_THAT(chain.transitions.front().weight.value, WithinAbs(1e-12, 1e-27));
}

}  // namespace
}  // namespace cachechain
