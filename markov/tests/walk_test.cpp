#include "markov/caches/walk.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "cachechain/markov/chain.hpp"
#include "models/policy_facts.hpp"
#include "testing.hpp"

namespace cachechain {

// The chain is built by RequestStep, which adds up moves without listing the outcomes.
TEST_CASE("a position's outcomes add up to its state's row of the chain, and to its user miss") {
  for (const Policy policy : typical_policies_with_chains()) {
    for (const std::vector<Cache>& caches :
         {std::vector<Cache>{{policy, 2}}, std::vector<Cache>(2, {policy, 1, 0.9}),
          std::vector<Cache>{{Policy::lru, 2, 0.7}, {policy, 1}}}) {
      if (facts_of(policy).kind == "lfu" && caches.size() > 1) {
        continue;  // Its counts give two caches too many states.
      }
      CAPTURE(name_of(policy), caches.size());
      const CacheSystem system(Popularity::weighted({3, 2, 1}), caches);
      const ChainReport chain = describe_chain(system);
      const auto place_of = [&](const Walk::Position& position) -> std::size_t {
        return std::ranges::find(chain.labels, position.state) - chain.labels.begin();
      };
      const Walk walk = walk_of(system);
      std::vector<std::map<std::size_t, double>> rows(chain.labels.size());
      for (const auto& [from, to, weight] : chain.transitions) {
        rows[from][to] = weight.value;
      }
      std::set<std::size_t> states;
      for (const Walk::Position& position : walk.positions) {
        const std::size_t state = place_of(position);
        REQUIRE(state < chain.labels.size());
        states.insert(state);
        std::map<std::size_t, double> rest = rows[state];
        double miss = 0;
        for (const Walk::Outcome& outcome : position.outcomes) {
          rest[place_of(walk.positions[outcome.to])] -= outcome.probability;
          miss +=
              std::ranges::count(outcome.events, Walk::Event::hit) > 0 ? 0 : outcome.probability;
        }
        for (const auto& [to, difference] : rest) {
          CHECK_THAT(difference, WithinAbs(0, 1e-14));
        }
        CHECK_THAT(miss, WithinAbs(chain.rewards["user_miss"].values[state], 1e-14));
      }
      CHECK(states.size() == chain.labels.size());
    }
  }
}

// Each of two caches has 6 orders of 2 among 3 contents, and the chain merges mirror images.
TEST_CASE("a walk keeps apart the caches that the chain may swap") {
  const Walk walk = walk_of({Popularity::uniform(3), {2, {Policy::lru, 2, 0.9}}});
  std::set<std::string> states;
  for (const Walk::Position& position : walk.positions) {
    states.insert(position.state);
  }
  CHECK(walk.positions.size() == 36);
  CHECK(states.size() == 21);
  CHECK(walk.contents == std::vector<std::string>{"A", "B", "C"});
}

TEST_CASE("a walk knows the system's start, in any spelling, if the caches are full") {
  const auto state_at_start = [](const CacheSystem& system) {
    const Walk walk = walk_of(system);
    return walk.start ? walk.positions[*walk.start].state : "none";
  };
  const CacheSystem pair(Popularity::uniform(3), {2, {Policy::fifo, 2}});
  CHECK(state_at_start(pair) == "none");
  CHECK(state_at_start(pair.with_start(Start::parse("1+3,1+2"))) == "AB,AC");
  // Without a start, a static cache holds the most popular contents.
  CHECK(state_at_start({Popularity::weighted({1, 2, 3}), {{Policy::fixed, 2}}}) == "BC");
}

TEST_CASE("a walk refuses a large system, and one with a feature") {
  CHECK_THROWS_AS(walk_of({Popularity::uniform(1000), {{Policy::lru, 500}}}), Refused);
  CHECK_THROWS_AS(walk_of({Popularity::uniform(2), {40, {Policy::lru, 1, 0.5}}}), Refused);
  CHECK_THROWS_AS(walk_of({Popularity::uniform(3), {{Policy::lru, 2, 1, {.ttl = Number(5)}}}}),
                  Refused);
}

}  // namespace cachechain
