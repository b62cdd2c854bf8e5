#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/solve.hpp"
#include "testing.hpp"

namespace cachechain {

// From a prototype's own quadrature of the renewal-reward integral.
TEST_CASE("the integral has its known values") {
  struct Known {
    Policy policy;
    const char* start;
    Delays delays;
    double response_time, fallback;
  };
  for (const Known& known :
       {Known{Policy::lru, "AB,AC", {}, 1.009498836088403, 0.6144677686578861},
        Known{Policy::fifo, "AB,AC", {.timeout = {0}}, 1.096471639516766, 0},
        Known{Policy::random, "AB,AC", {.timeout = {1e5}}, 0.7754551328395147, 0.9999999997529451},
        Known{Policy::fixed, "AB,AC", {.origin = {1}}, 1.0749225914230724, 0.668520845681448},
        Known{Policy::fixed, "AB,AB", {.origin = {1}}, 1.0838702064429753, 0.6778044017363728}}) {
    const Solution solution = solve(classroom(known.policy, 0.9, known.start, known.delays));
    CHECK_THAT(solution.metrics["response_time"].value, WithinAbs(known.response_time, 1e-8));
    CHECK_THAT(solution.metrics["fallback"].value, WithinAbs(known.fallback, 1e-8));
  }
}

TEST_CASE("the integral's error estimate covers a 40-digit evaluation") {
  // F is a sum of terms t^k e^(−at), integrated in fractions; the outer integral is tanh-sinh.
  const Value time = solve(classroom(Policy::lru, 0.9, "empty", Delays())).metrics["response_time"];
  CHECK_THAT(time.value, WithinAbs(1.009498836097595045, *time.error));
}

// From a prototype that enumerated the same chains, and shares no code with this library.
TEST_CASE("the chain with requests in flight has its known values") {
  const Solution fourth =
      solve(classroom(Policy::lru, 0.9, "AB,AC", Delays{.origin = {1}, .in_flight = 1}));
  CHECK_THAT(fourth.metrics["response_time"].value, WithinAbs(1.316492836354489, 1e-10));
  CHECK_THAT(fourth.metrics["fallback"].value, WithinAbs(0.7382430611629128, 1e-10));
  CHECK_THAT(fourth.metrics["cache_hit_2"].value, WithinAbs(0.659779933151919, 1e-10));
  const Solution lone = solve(
      {Popularity::zipf(3, 1), {{Policy::fifo, 1, 0.8}}, {}, Delays{2, {3}, {1}, {0.5}, {1}, 2}});
  CHECK_THAT(lone.metrics["response_time"].value, WithinAbs(1.0277886583214038, 1e-10));
  CHECK_THAT(lone.metrics["fallback"].value, WithinAbs(0.4911041251087677, 1e-10));
  CHECK_THAT(lone.metrics["cache_hit_1"].value, WithinAbs(0.35894117061534553, 1e-10));
}

TEST_CASE("a timer far quicker than fetches is solved, though the caches then hardly ever change") {
  const Solution stiff =
      solve(classroom(Policy::lru, 0.9, "AB,AC",
                      Delays{.channel = {0.1}, .origin = {1}, .timeout = {1e5}, .in_flight = 1}));
  // Nearly every request times out at once and waits 1 / gamma, and the contents are alike.
  CHECK_THAT(stiff.metrics["response_time"].value, WithinAbs(1, 1e-5));
  CHECK_THAT(stiff.metrics["cache_hit_1"].value, WithinAbs(2.0 / 3, 1e-5));
}

TEST_CASE("with no timer and hardly any delivery, the wait is for a request that gets through") {
  const Solution rare =
      solve({Popularity::uniform(3), {{Policy::lru, 2, 1e-6}}, {}, Delays{.timeout = {0}}});
  // Such requests come at rate p / 3, and the two channel delays are small beside that.
  CHECK_THAT(rare.metrics["response_time"].value, WithinAbs(3e6, 5));
}

TEST_CASE("for static caches the chain approaches the integral as K grows") {
  const Rate inf = Rate::infinite();
  const auto rates = GENERATE_COPY(
      Delays{.origin = {1}}, Delays{1, {1e5}, {0.1}, {2}, {10}}, Delays{1, {inf}, {2}, {1}, {inf}},
      Delays{1, {inf}, {2}, {inf}, {3}}, Delays{0.1, {2}, {2.0000001}, {0.5}, {1e5}});
  const auto solution_at = [&](std::optional<std::size_t> limit) {
    Delays delays = rates;
    delays.in_flight = limit;
    return solve(
        {Popularity::uniform(1), {{Policy::fixed, 1, 0.5}, {Policy::fixed, 0, 1}}, {}, delays});
  };
  for (const char* metric : {"response_time", "fallback"}) {
    const auto gap = [&, unlimited = solution_at({}).metrics[metric].value](std::size_t limit) {
      return std::abs(solution_at(limit).metrics[metric].value - unlimited);
    };
    const std::array gaps{gap(1), gap(3), gap(5)};
    CHECK(gaps[1] <= gaps[0] / 10 + 1e-10);
    CHECK(gaps[2] <= gaps[1] / 10 + 1e-10);
  }
}

TEST_CASE("with no time for anything the chain has the hit ratios without delays") {
  const Rate inf = Rate::infinite();
  const CacheSystem plain = zipf_system(4, 1, {{Policy::lru, 2, 1}, {Policy::random, 2, 0.6}});
  const Solution delayed =
      solve({plain.popularity(), plain.caches(), {}, Delays{1, {inf}, {inf}, {inf}, {inf}, 1}});
  CHECK(delayed.metrics["response_time"].value == 0);
  for (const char* metric : {"cache_hit_1", "cache_hit_2", "origin_load"}) {
    CHECK_THAT(delayed.metrics[metric].value, WithinAbs(solve(plain).metrics[metric].value, 1e-12));
  }
}

TEST_CASE("a generator's rows sum to 0") {
  const ChainReport chain = describe_chain(
      {Popularity::uniform(2), {{Policy::lru, 1, 0.5}}, {}, Delays{.origin = {1}, .in_flight = 1}});
  std::vector<double> sums(chain.labels.size());
  for (const auto& move : chain.transitions) {
    sums[move.from] += move.weight.value;
  }
  CHECK(chain.continuous);
  CHECK(std::ranges::count(chain.labels, "A A:u B:f") == 1);
  CHECK(std::ranges::all_of(sums, [](double sum) { return std::abs(sum) < 1e-14; }));
}

TEST_CASE("what cannot be solved is refused with the variants that can") {
  CHECK_THROWS_WITH(
      solve(classroom(Policy::lru, 0.9, "empty", Delays{.origin = {1}})),
      mentions("--theta inf") && mentions("--in-flight 1") && mentions("--policy static"));
  CHECK_THROWS_WITH(
      solve(classroom(Policy::lru, 0.9, "empty", Delays{.channel = {1, {DelayLaw::Kind::fixed}}})),
      mentions("exponential delays"));
  CHECK_THROWS_WITH(
      solve(classroom(Policy::lru, 0.9, "empty", Delays{.origin = {1}, .in_flight = 3})),
      mentions("--max-states") && mentions("--in-flight 1"));
}

}  // namespace cachechain
