#include "models/exact_popularity.hpp"
#include "testing.hpp"

namespace cachechain {

TEST_CASE("a rate is not negative") { CHECK_THROWS_WITH(Rate(-1), mentions("negative")); }

TEST_CASE("popularity laws have the stated weights") {
  CHECK(exact_probabilities(Popularity::zipf(3, 1)) ==
        std::vector<Rational>{{6, 11}, {3, 11}, {2, 11}});
  CHECK(exact_probabilities(Popularity::zipf(2, 2, 1)) == std::vector<Rational>{{9, 13}, {4, 13}});
  CHECK_THAT(Popularity::zipf(2, 0.8, 5)[1] / Popularity::zipf(2, 0.8, 5)[0],
             WithinAbs(std::pow(7.0 / 6, -0.8), 1e-15));
  CHECK(Popularity::weighted({1, 0, 3, 1}).most_popular(3) == std::vector<Content>{2, 0, 3});
  CHECK_THROWS_AS(exact_probabilities(Popularity::zipf(3, 0.8)), Refused);
  CHECK_THROWS_AS(Popularity::weighted({0, 0}), BadInput);
}

TEST_CASE("starts are read as letters or numbers, and checked") {
  CHECK(Start::parse("AB,CA").placement == Start::parse("1+2,3+1").placement);
  CHECK(Start::parse("-,12").placement == Placement{{}, {11}});
  CHECK_THROWS_WITH(classroom(Policy::lru, 1, "AA,B"), mentions("twice"));
  CHECK_THROWS_WITH(classroom(Policy::lru, 1, "AD,B"), mentions("catalogue"));
  CHECK_THROWS_WITH(classroom(Policy::lru, 1, "ABC,B"), mentions("capacity"));
  CHECK_THROWS_WITH(classroom(Policy::lru, 1, "AB"), mentions("has 2"));
  CHECK_THROWS_WITH(policy_named("lur"), mentions("did you mean 'lru'"));
}

TEST_CASE("a system in which a request can never be served is refused") {
  CHECK_THROWS_WITH(classroom(Policy::lru, 0, "empty", Delays{.timeout = {0}}),
                    mentions("every message is lost"));
  CHECK_THROWS_WITH(classroom(Policy::lru, 0.9, "empty", Delays{.timeout = {0}, .in_flight = 2}),
                    mentions("for ever"));
  CHECK_NOTHROW(classroom(Policy::lru, 1, "empty", Delays{.timeout = {0}, .in_flight = 2}));
}

}  // namespace cachechain
