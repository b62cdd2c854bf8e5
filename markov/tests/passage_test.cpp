#include <fmt/format.h>
#include <numbers>
#include "base/rational.hpp"
#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/settling.hpp"
#include "cachechain/markov/solve.hpp"
#include "properties.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

/// States 0 to `last`. In a generator the weights are rates; otherwise the rest stays.
Matrix birth_and_death(std::size_t last, const Number& up, const Number& down, bool generator,
                       bool absorbing = false) {
  Matrix matrix{.start = 0};
  for (std::size_t i = 0; i <= last; ++i) {
    matrix.labels.push_back(std::to_string(i));
    const bool moves = !absorbing || (i > 0 && i < last);
    Rational stay = generator ? 0 : 1;
    for (const auto& [exists, to, weight] :
         {std::tuple(i < last, i + 1, up), {i > 0, i - 1, down}}) {
      if (moves && exists) {
        matrix.cells.push_back({i, to, weight});
        stay -= exact(weight);
      }
    }
    matrix.cells.push_back({i, i, number_of(stay)});
  }
  return matrix;
}

ChainOptions to_reach(const std::vector<std::size_t>& states, bool fractions = false) {
  return {.solve = {.fractions = fractions},
          .hitting = [states](const auto& /*labels*/) { return states; }};
}

double gap_after(const CacheSystem& system, std::uint64_t requests) {
  return std::abs(solve(system, {.after = requests}).metrics["user_miss"].value -
                  solve(system).metrics["user_miss"].value);
}

}  // namespace

// With r = down / up, the gambler wins from i with probability (1 − r^i) / (1 − r^n). In a fair
// game the play lasts i (n − i) steps.
TEST_CASE("the gambler's ruin has its closed forms, in fractions and by iteration") {
  const auto biased =
      *describe_chain(birth_and_death(5, 0.4, 0.6, false, true), to_reach({5}, true)).hitting;
  CHECK(biased.probability[1].fraction == "16/211");
  CHECK(biased.probability[0].fraction == "0");
  CHECK(std::isinf(biased.time[4].value));
  CHECK(biased.time[5].fraction == "0");
  for (const std::size_t n : {10, 1000}) {
    const Matrix fair = birth_and_death(n, 0.5, 0.5, false, true);
    const auto win = *describe_chain(fair, to_reach({n})).hitting;
    const auto end = *describe_chain(fair, to_reach({n, 0})).hitting;
    for (std::size_t i = 0; i <= n; ++i) {
      CHECK_THAT(win.probability[i].value, WithinAbs(1.0 * i / n, win.probability_error));
      CHECK_THAT(end.time[i].value, WithinAbs(i * (n - i), end.time_relative_error * i * (n - i)));
      CHECK(end.probability[i].value == 1);
    }
  }
}

// From i to i + 1 takes Σ r^k / up, over k from 0 to i.
TEST_CASE("hitting keeps its digits against a strong drift") {
  const auto queue = *describe_chain(birth_and_death(20, 1e-3, 1e3, true), to_reach({20})).hitting;
  Rational time = 0;
  Rational climb = 0;
  for (int i = 0; i < 20; ++i) {
    climb = climb * 1'000'000 + 1000;
    time += climb;
  }
  CHECK(queue.time_relative_error < 1e-12);
  CHECK_THAT(queue.time[0].value / to_double(time), WithinAbs(1, queue.time_relative_error));
  const auto ruin =
      *describe_chain(birth_and_death(20, 1e-3, 1e3, true, true), to_reach({20})).hitting;
  CHECK_THAT(ruin.probability[1].value / (1e-114 - 1e-120), WithinAbs(1, 1e-12));
  CHECK_THROWS_AS(describe_chain(birth_and_death(60, 1e-3, 1e3, true), to_reach({60})), NoAnswer);
  CHECK_THROWS_AS(describe_chain(birth_and_death(2, 1, 1, true), to_reach({3})), BadInput);
}

// Kac: the mean time to come back to a state is 1 over its stationary probability.
TEST_CASE("the hitting times of a chain of caches give its return times") {
  for (const std::size_t contents : {4, 10}) {
    const ChainReport chain =
        describe_chain(zipf_system(contents, 0.8, {{Policy::lru, 3}}), to_reach({0}));
    double back = 1;
    for (const auto& [from, to, weight] : chain.transitions) {
      back += from == 0 ? weight.value * chain.hitting->time[to].value : 0;
    }
    const double share = chain.classes[0].stationary[0].value;
    CHECK_THAT(back * share, WithinAbs(1, chain.hitting->time_relative_error +
                                              chain.classes[0].stationary_error / share));
  }
}

// With rates a and b, the second state has a / (a + b) · (1 − e^(−(a + b) t)).
TEST_CASE("two states have their closed form at any time") {
  for (const double time : {0.0, 1e-9, 0.3, 40.0, 1e5, 1e300}) {
    const ChainReport chain = describe_chain(birth_and_death(1, 2, 3, true), {.at = time});
    CHECK(chain.after_error <= 1e-10);
    CHECK_THAT(chain.after[1].value, WithinAbs(-0.4 * std::expm1(-5 * time), chain.after_error));
  }
  CHECK_THROWS_WITH(describe_chain(birth_and_death(1, 2, 3, true), {.at = -1}),
                    mentions("negative"));
  CHECK_THROWS_WITH(describe_chain(birth_and_death(1, 0.5, 0.5, false), {.at = 1}),
                    mentions("--after"));
}

// Two states swap at rate 1e12 and both leak at rate 1e-3, so the leak is exactly exponential.
TEST_CASE("a stiff generator is followed to its slow time") {
  const Number stay = Number::parse("-1000000000000.001");
  const Matrix stiff{
      .labels = {"a", "b", "gone"},
      .cells = {{0, 0, stay}, {0, 1, 1e12}, {0, 2, 1e-3}, {1, 0, 1e12}, {1, 1, stay}, {1, 2, 1e-3}},
      .start = 0};
  const ChainReport chain = describe_chain(stiff, {.at = 1000});
  CHECK(chain.after_error < 1e-15);
  CHECK_THAT(chain.after[2].value, WithinAbs(-std::expm1(-1), 1e-15));
  CHECK_THAT(chain.after[0].value, WithinAbs(std::exp(-1) / 2, 1e-15));
}

// The first state is left at once, and the second at rate r.
TEST_CASE("a state that is long gone does not spoil the slow ones") {
  for (const double rate : {1e-15, 1e-20, 1e-29}) {
    const Matrix stages{.labels = {"a", "b", "c"},
                        .cells = {{0, 0, -1e6}, {0, 1, 1e6}, {1, 1, -rate}, {1, 2, rate}},
                        .start = 0};
    const ChainReport chain =
        describe_chain(stages, {.at = Number::parse(fmt::format("{:.0e}", 1 / rate))});
    CHECK(chain.after[0].value == 0);
    CHECK_THAT(chain.after[1].value, WithinAbs(std::exp(-1), 1e-15));
  }
}

// A walk at rate 1 between reflecting ends has the modes cos(π k (i + 1/2) / n), which die away at
// the rates 2 − 2 cos(π k / n). Its 40,000 jumps are too many for doubles, and its states too many
// for doubling.
TEST_CASE("a long queue is followed past the reach of doubles", "[long]") {
  const Matrix queue = birth_and_death(400, 1, 1, true);
  const ChainReport chain = describe_chain(queue, {.at = 20'000});
  const std::size_t size = queue.labels.size();
  for (std::size_t i = 0; i < size; i += 50) {
    double expected = 1.0 / size;
    for (std::size_t k = 1; k < size; ++k) {
      const double angle = std::numbers::pi * k / size;
      expected += 2.0 / size * std::cos(angle / 2) * std::cos(angle * (i + 0.5)) *
                  std::exp(-4 * std::pow(std::sin(angle / 2), 2) * 20'000);
    }
    CHECK_THAT(chain.after[i].value, WithinAbs(expected, chain.after_error));
  }
}

TEST_CASE("jumps and doubling agree within their bounds") {
  for_all(15, [] {
    const Matrix queue =
        birth_and_death(any_of(1, 12), any_of(1, 50) / 10.0, any_of(1, 50) / 10.0, true);
    const Number time = any_of(1, 3000) / 100.0;
    const ChainReport jumped = describe_chain(queue, {.at = time});
    const ChainReport doubled = describe_chain(queue, {.solve = {.max_work = 1}, .at = time});
    RC_ASSERT(doubled.after_error < jumped.after_error);
    for (std::size_t i = 0; i < queue.labels.size(); ++i) {
      RC_ASSERT(std::abs(jumped.after[i].value - doubled.after[i].value) <= jumped.after_error);
    }
  });
}

// The cache is still empty with probability 0.5^n, and then misses a quarter more than in its long
// run.
TEST_CASE("a lossy cache of one settles as its closed form says") {
  const CacheSystem system(Popularity::uniform(2), {{Policy::lru, 1, 0.5}});

  CHECK(settling_of(system, 1.0 / 64).requests == 4);
  CHECK(settling_of(system, 0.0156).requests == 5);
  CHECK(settling_of(system, 0.3).requests == 0);
  CHECK_THROWS_AS(settling_of(system, 0), BadInput);
}

TEST_CASE("a system has settled after the last request that is outside the band") {
  for_all(25, [] {
    const CacheSystem system = any_system(4, 2);
    const double distance = any_of(1, 60) / 1001.0;
    const Settling settling = settling_of(system, distance);
    if (settling.requests > 0) {
      RC_ASSERT(gap_after(system, settling.requests - 1) > distance);
    }
    for (const std::uint64_t more : {0, 1, 2, 30}) {
      RC_ASSERT(gap_after(system, settling.requests + more) <= distance);
    }
  });
}

// The popular content is the oldest here, and so is soon evicted.
TEST_CASE("starting inside the band is not settling") {
  const CacheSystem system(Popularity::weighted({6, 3, 1, 1, 1}), {{Policy::fifo, 2}},
                           Start::parse("CA"));
  REQUIRE(gap_after(system, 0) < 0.03);
  REQUIRE(gap_after(system, 3) > 0.03);
  CHECK(settling_of(system, 0.03).requests == 4);
}

// Under uniform popularity the merged chain is the count of what is held, so it is exact at this
// size.
TEST_CASE("the approximate warm-up of a large LRU cache is close to the exact one", "[long]") {
  const CacheSystem system(Popularity::uniform(2000), {{Policy::lru, 300, 0.8}});
  const Settling exact = settling_of(system, 0.01);
  const Settling rough = settling_of(system, 0.01, {.method = Method::approximate});
  CHECK((exact.exact && !rough.exact));
  CHECK_THAT(1.0 * rough.requests / exact.requests, WithinAbs(1, 0.01));
  CHECK_THROWS_WITH(settling_of(zipf_system(2000, 1, {{Policy::lru, 300}}), 0.01),
                    mentions("--method approximate"));
  CHECK_THROWS_WITH(settling_of(zipf_system(2000, 1, {{Policy::fifo, 300}}), 0.01),
                    !mentions("approximate"));
}

}  // namespace cachechain
