#include "cachechain/validation/replay.hpp"
#include "cachechain/markov/solve.hpp"
#include "models/cache_store.hpp"
#include "montecarlo/alias_table.hpp"
#include "properties.hpp"
#include "testing.hpp"

namespace cachechain {

TEST_CASE("replay counts as worked out by hand") {
  // Belady's string, on which FIFO does worse with more room.
  const std::vector<Content> trace{0, 1, 2, 3, 0, 1, 4, 0, 1, 2, 3, 4};
  Replay replay({.policies = {"lru", "fifo", "lfu", "belady"}, .capacities = {3, 4}});
  replay.add(std::span(trace).first(5));
  replay.add(std::span(trace).subspan(5));
  std::vector<std::uint64_t> misses;
  std::ranges::transform(replay.results(), std::back_inserter(misses), &ReplayResult::misses);
  CHECK(misses == std::vector<std::uint64_t>{10, 8, 9, 10, 10, 8, 7, 6});
}

TEST_CASE("LFU evicts the least counted, and counts from insertion") {
  Replay replay({.policies = {"lfu"}, .capacities = {2}, .warmup = 3});
  replay.add(std::vector<Content>{0, 0, 1, 2, 1, 2, 2, 1, 0, 2});
  CHECK(replay.results()[0].requests == 7);
  CHECK(replay.results()[0].hits == 2);
}

TEST_CASE("shuffling takes a trace's locality, and leaves its cold start") {
  // 50 ids, each 4 times in a row. In random order a request repeats the last with chance 3 / 199.
  std::vector<Content> trace(200);
  std::ranges::generate(trace, [at = 0]() mutable { return at++ / 4; });
  Replay replay({.policies = {"lru", "lfu"}, .capacities = {1, 50}, .independent = true});
  replay.add(trace);
  const std::vector<ReplayResult> results = replay.results();
  CHECK(results[0].misses == 50);
  CHECK_THAT(1 - 3.0 / 200, near_estimate(*results[0].shuffled));
  // With room for all, only first requests miss, in any order. The long run has no misses.
  CHECK(results[1].shuffled->value == 0.25);
  CHECK(results[3].shuffled->value == 0.25);
  CHECK(results[1].independent->metrics["user_miss"].value == 0);

  // After a warm-up of all but one request, that one misses if it is its id's only one.
  Replay late({.capacities = {3}, .warmup = 3, .independent = true});
  late.add(std::vector<Content>{0, 1, 2, 2});
  CHECK_THAT(0.5, near_estimate(*late.results()[0].shuffled));
}

TEST_CASE("a replay of independent requests agrees with its own model") {
  std::vector<Content> trace(200'000);
  Stream stream = Streams{1}(Purpose::requests);
  AliasTable(Popularity::zipf(5000, 0.8).probabilities()).draw_many(stream, trace);
  Replay replay(
      {.policies = {"lru", "random"}, .capacities = {20}, .warmup = 1000, .independent = true});
  replay.add(trace);
  for (const ReplayResult& result : replay.results()) {
    CHECK_THAT(
        1.0 * result.misses / result.requests,
        WithinAbs(result.independent->metrics["user_miss"].value, 4.8 * 0.5 / std::sqrt(2e5)));
  }
}

// The trace is long enough for time to be counted anew, also while the cache is still filling.
TEST_CASE("a replay of LRU counts as the simulators' cache does") {
  for_all(20, [] {
    const std::size_t contents = any_of(1, 300);
    const std::size_t capacity = any_of(0, 1) == 0 ? any_of(0, 3) : any_of(0, 320);
    std::vector<Content> trace(30'000);
    Stream stream = Streams{any_of(0, 1000)}(Purpose::requests);
    AliasTable(Popularity::zipf(contents, any_of(0, 3)).probabilities()).draw_many(stream, trace);
    const std::unique_ptr<CacheStore> cache = make_store(Policy::lru, capacity, contents);
    Replay replay({.capacities = {capacity}});
    replay.add(trace);
    RC_ASSERT(replay.results()[0].hits ==
              static_cast<std::uint64_t>(std::ranges::count_if(
                  trace, [&](Content content) { return cache->request(content, 0); })));
  });
}

TEST_CASE("Belady's optimum counts as a search of the trace's future does") {
  for_all(40, [] {
    const std::size_t capacity = any_of(0, 12);
    const std::size_t warmup = any_of(0, 100);
    std::vector<Content> trace(600);
    Stream stream = Streams{any_of(0, 1000)}(Purpose::requests);
    AliasTable(Popularity::zipf(any_of(1, 40), 1).probabilities()).draw_many(stream, trace);
    std::vector<Content> held;
    std::uint64_t hits = 0;
    for (auto now = trace.begin(); capacity > 0 && now != trace.end(); ++now) {
      const auto next_request = [&](Content content) {
        return std::find(now, trace.end(), content);
      };
      if (std::ranges::count(held, *now) > 0) {
        hits += now >= trace.begin() + warmup ? 1 : 0;
      } else if (held.size() < capacity) {
        held.push_back(*now);
      } else {
        *std::ranges::max_element(held, {}, next_request) = *now;
      }
    }
    Replay replay({.policies = {"belady"}, .capacities = {capacity}, .warmup = warmup});
    replay.add(trace);
    RC_ASSERT(replay.results()[0].hits == hits);
  });
}

// Three capacities or more go by stack distances, and a single one by its horizon. The trace
// is long enough for the slots to be squeezed, and its catalogue grows.
TEST_CASE("LRU's curve from one pass is that of a cache at each capacity") {
  std::vector<Content> trace(60'000);
  Stream stream = Streams{2}(Purpose::requests);
  AliasTable(Popularity::zipf(3000, 0.8).probabilities()).draw_many(stream, trace);
  std::for_each(trace.begin(), trace.begin() + 20'000, [](Content& id) { id %= 50; });
  const auto replayed = [&](std::vector<std::size_t> capacities) {
    Replay replay({.capacities = std::move(capacities), .warmup = 777});
    replay.add(trace);
    return replay.results();
  };
  for (const ReplayResult& result : replayed({0, 1, 2, 49, 50, 64, 1000, 2999, 1'000'000})) {
    CHECK(result.hits == replayed({result.capacity})[0].hits);
  }
}

}  // namespace cachechain
