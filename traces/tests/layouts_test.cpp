// Replays with routing and with a slow origin.

#include <map>
#include <random>

#include "cachechain/validation/replay.hpp"
#include "models/request_source.hpp"
#include "models/shards.hpp"
#include "plain_cache.hpp"
#include "properties.hpp"

namespace cachechain {
namespace {

/// Reads of 40 contents, up to two units of time apart and often at one time.
RequestColumns timed_reads(std::size_t length) {
  std::mt19937 engine(any_of(0, 1000));
  RequestColumns trace;
  double now = 0;
  while (trace.contents.size() < length) {
    const Content first = engine() % 40;
    trace.contents.push_back(std::min<Content>(first, engine() % 40));
    now += engine() % 3;
    trace.times.push_back(now);
  }
  return trace;
}

ReplayResult only_result(const ReplayOptions& options, const RequestBatch& batch) {
  Replay replay(options);
  replay.add_batch(batch);
  return replay.results().at(0);
}

struct FetchCounts {
  std::uint64_t misses = 0;
  std::uint64_t delayed_hits = 0;
  double waits = 0;
};

/// The protocol of docs/layouts.md, around the plain model of a cache.
FetchCounts plainly_fetched(const TimedCacheSetup& setup, const RequestColumns& trace,
                            double fetch_time) {
  PlainCache cache(setup);
  // Each with its end. They end in the order in which they began.
  std::list<std::pair<Content, double>> fetches;
  FetchCounts counts;
  for (std::size_t row = 0; row < trace.contents.size(); ++row) {
    const Content content = trace.contents[row];
    const double now = trace.times[row];
    for (; !fetches.empty() && fetches.front().second <= now; fetches.pop_front()) {
      cache.serve(Operation::read, fetches.front().first, 1, fetches.front().second, 0);
    }
    if (std::ranges::binary_search(cache.contents(), content)) {
      cache.serve(Operation::read, content, 1, now, 0);
      continue;
    }
    auto fetch = std::ranges::find(fetches, content, &std::pair<Content, double>::first);
    if (fetch == fetches.end()) {
      fetch = fetches.insert(fetch, {content, now + fetch_time});
    } else {
      ++counts.delayed_hits;
    }
    ++counts.misses;
    counts.waits += fetch->second - now;
  }
  return counts;
}

}  // namespace

TEST_CASE("a fetch ends before a request at the same time, and stores only then") {
  // The second request joins the fetch, and the third finds it ended.
  const std::vector<Content> contents{0, 0, 0, 1, 0};
  const std::vector<double> times{0, 4, 10, 11, 12};
  const ReplayResult result = only_result({.capacities = {1}, .slow_origin = SlowOrigin{10, 1}},
                                          {.contents = contents, .times = times});
  CHECK(result.misses == 3);
  CHECK(result.delayed_hits == 1);
  CHECK_THAT(*result.response_time, WithinAbs(1 + (10 + 6 + 10) / 5.0, 1e-12));
}

TEST_CASE("a replay behind a slow origin has the plain model's counts") {
  for (const char* policy : {"lru", "fifo", "sieve", "s3fifo", "arc"}) {
    CAPTURE(policy);
    for_all(10, [&] {
      const RequestColumns trace = timed_reads(800);
      const std::size_t capacity = any_of(1, 15);
      const std::size_t fetch_time = any_of(0, 20);
      const ReplayResult result = only_result(
          {.policies = {policy}, .capacities = {capacity}, .slow_origin = SlowOrigin{fetch_time}},
          trace.batch());
      const FetchCounts plain =
          plainly_fetched({policy_named(policy), capacity}, trace, fetch_time);
      RC_ASSERT(result.misses == plain.misses);
      RC_ASSERT(*result.delayed_hits == plain.delayed_hits);
      RC_ASSERT(std::abs(*result.response_time - plain.waits / 800) < 1e-9);
    });
  }
}

TEST_CASE("each shard of a replay counts what a replay of its own requests counts") {
  for_all(20, [] {
    const RequestColumns trace = timed_reads(1500);
    ReplayOptions alone{.policies = {any_of(0, 1) == 0 ? "lru" : "s3fifo"},
                        .capacities = {any_of(1, 8)}};
    if (any_of(0, 1) == 0) {
      alone.slow_origin = SlowOrigin{5};
    }
    ReplayOptions sharded = alone;
    sharded.caches = any_of(2, 4);
    sharded.routing = Routing::hash;
    const ReplayResult whole = only_result(sharded, trace.batch());
    std::uint64_t misses = 0;
    for (std::size_t k = 0; k < sharded.caches; ++k) {
      RequestColumns own;
      for (std::size_t row = 0; row < trace.contents.size(); ++row) {
        if (hashed_shard(trace.contents[row], sharded.caches) == k) {
          own.append(trace.batch().part(row, 1));
        }
      }
      RC_ASSERT(whole.by_cache.at(k).requests == own.contents.size());
      RC_ASSERT(whole.by_cache.at(k).misses == only_result(alone, own.batch()).misses);
      misses += whole.by_cache.at(k).misses;
    }
    RC_ASSERT(whole.misses == misses);
  });
}

TEST_CASE("each replica fetches a content for itself, and a delete reaches them all") {
  const std::vector<Content> contents(401, 0);
  std::vector operations(401, Operation::read);
  operations[200] = Operation::erase;
  const ReplayResult result =
      only_result({.capacities = {1}, .caches = 4, .routing = Routing::random},
                  {.contents = contents, .operations = operations});
  CHECK(result.misses == 2 * 4);
}

TEST_CASE("a replay refuses a slow origin without times, and several caches without routing") {
  const std::vector<Content> contents{0, 1};
  CHECK_THROWS_WITH(only_result({.capacities = {1}, .slow_origin = SlowOrigin{1}}, {contents}),
                    mentions("times"));
  CHECK_THROWS_WITH(only_result({.capacities = {1}, .caches = 2}, {contents}), mentions("routing"));
}

}  // namespace cachechain
