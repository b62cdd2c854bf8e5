#include <random>

#include "cachechain/validation/replay.hpp"
#include "models/request_source.hpp"
#include "plain_cache.hpp"
#include "properties.hpp"

namespace cachechain {
namespace {

using Counts = std::array<std::uint64_t, 2>;

/// Reads at times 0, 1, 2, ..., of contents that each keep one size from 0 to `largest`.
RequestColumns sized_trace(std::size_t length, Content contents, std::uint64_t largest,
                           std::mt19937& engine) {
  std::vector<Bytes> size_of(contents);
  std::ranges::generate(size_of, [&] { return Bytes{engine() % (largest + 1)}; });
  RequestColumns trace;
  for (std::size_t at = 0; at < length; ++at) {
    const Content first = engine() % contents;
    trace.contents.push_back(std::min<Content>(first, engine() % contents));
    trace.sizes.push_back(size_of[trace.contents.back()]);
    trace.times.push_back(at);
  }
  return trace;
}

std::vector<ReplayResult> replayed(const ReplayOptions& options, const RequestBatch& batch) {
  Replay replay(options);
  replay.add_batch(batch.part(0, batch.size() / 3));
  replay.add_batch(batch.part(batch.size() / 3, batch.size() - batch.size() / 3));
  return replay.results();
}

/// The misses and the missed bytes among the requests from `first` up to `end`, by the plain model.
Counts modelled(const TimedCacheSetup& setup, const RequestBatch& batch, std::uint64_t first,
                std::uint64_t end = UINT64_MAX) {
  PlainCache cache(setup);
  Counts missed{};
  std::uint64_t requests = 0;
  for (std::size_t row = 0; row < batch.size() && requests < end; ++row) {
    const Operation operation = batch.is_read(row) ? Operation::read : batch.operations[row];
    const Reply reply =
        cache.serve(operation, batch.contents[row], batch.sizes[row].count, batch.times[row], 0);
    if (batch.is_read(row) && requests++ >= first && reply == miss_reply) {
      missed = {missed[0] + 1, missed[1] + batch.sizes[row].count};
    }
  }
  return missed;
}

}  // namespace

TEST_CASE(
    "LRU's log in bytes is the plain cache, through its compactions and with changing sizes") {
  for_all(12, [] {
    std::mt19937 engine(any_of(0, 1000));
    RequestColumns trace = sized_trace(30'000, any_of(1, 1500), any_of(1, 100), engine);
    for (int change = 0; change < 500; ++change) {
      trace.sizes[engine() % trace.sizes.size()] = {engine() % 4000};
    }
    const std::uint64_t capacity = std::uint64_t{1} << any_of(0, 16);
    const ReplayResult result = replayed({.byte_capacities = {{capacity}}}, trace.batch()).front();
    RC_ASSERT((Counts{result.misses, *result.missed_bytes}) ==
              modelled({.capacity = capacity, .counts_bytes = true}, trace.batch(), 0));
  });
}

TEST_CASE(
    "LRU's curve in bytes is that of a cache at each capacity, also where the stack gives way") {
  for_all(12, [] {
    std::mt19937 engine(any_of(0, 1000));
    RequestColumns trace = sized_trace(12'000, any_of(1, 3000), 100, engine);
    // A content that is too large for some of the caches, and perhaps one that changes its size.
    trace.contents[any_of(0, 11'999)] = 3000;
    *(trace.sizes.begin() +
      (std::ranges::find(trace.contents, 3000) - trace.contents.begin())) = {1000};
    trace.sizes[any_of(0, 11'999)].count += any_of(0, 1);
    ReplayOptions options{
        .warmup = any_of(0, 3000),
        .byte_capacities = {{5000}, {0}, {100}, {99}, {700}, {700}, {1000}, {200'000}}};
    for (const ReplayResult& on_curve : replayed(options, trace.batch())) {
      options.byte_capacities = {{on_curve.capacity}};
      const ReplayResult alone = replayed(options, trace.batch()).front();
      RC_ASSERT(on_curve.misses == alone.misses);
      RC_ASSERT(on_curve.missed_bytes == alone.missed_bytes);
    }
  });
}

TEST_CASE("whatever engine a replay takes, its counts and its series are the plain model's") {
  for_all(60, [] {
    std::mt19937 engine(any_of(0, 1000));
    RequestColumns trace = sized_trace(1500, 30, 9, engine);
    if (any_of(0, 1) == 1) {
      trace.operations.resize(trace.contents.size());
      std::ranges::generate(trace.operations, [&] {
        return static_cast<Operation>(std::max<int>(static_cast<int>(engine() % 10) - 7, 0));
      });
    }
    const bool has_ttl = any_of(0, 1) == 1;
    const ReplayOptions options{.policies = {any_of(0, 1) == 0 ? "lru" : "s3fifo"},
                                .capacities = {3, 8, unlimited_capacity},
                                .warmup = any_of(0, 1000),
                                .byte_capacities = {{10}, {40}, {80}},
                                .expiry = {has_ttl ? std::optional<Number>(25) : std::nullopt},
                                .window_requests = any_of(100, 400)};
    for (const ReplayResult& result : replayed(options, trace.batch())) {
      const TimedCacheSetup setup{policy_named(result.policy),
                                  std::min<std::size_t>(result.capacity, 1000),
                                  result.capacity_in_bytes, has_ttl ? 25 : HUGE_VAL};
      RC_ASSERT(result.requests == trace.batch().reads() - options.warmup);
      RC_ASSERT((Counts{result.misses, *result.missed_bytes}) ==
                modelled(setup, trace.batch(), options.warmup));
      const ReplayWindow& first = result.series.front();
      RC_ASSERT(first.requests == std::min(*options.window_requests, result.requests));
      RC_ASSERT((Counts{first.misses, *first.missed_bytes}) ==
                modelled(setup, trace.batch(), first.start, first.start + first.requests));
      RC_ASSERT(result.series.back().start + result.series.back().requests ==
                trace.batch().reads());
    }
  });
}

TEST_CASE("windows in time start at the first counted request, and empty ones are left out") {
  const std::vector<Content> contents{0, 0, 1, 0, 2, 1};
  const std::vector<double> times{0, 1, 1.05, 1.1, 1.3, 1.39};
  for (const ReplayResult& result :
       replayed({.policies = {"lru", "belady"}, .capacities = {9}, .warmup = 1, .window_time = 0.1},
                {.contents = contents, .times = times})) {
    std::vector<std::array<double, 3>> windows;
    windows.reserve(result.series.size());
    for (const ReplayWindow& window : result.series) {
      windows.push_back(
          {std::round(10 * *window.time), 1.0 * window.requests, 1.0 * window.misses});
    }
    CHECK(windows == std::vector<std::array<double, 3>>{{10, 2, 1}, {11, 1, 0}, {13, 2, 1}});
  }
}

TEST_CASE("a hit after an ignored write is stale, until the entry is stored again") {
  using enum Operation;
  const std::vector<Content> contents(7, 0);
  const std::vector operations{write, read, read, write, read, erase, read};
  const RequestBatch batch{.contents = contents, .operations = operations};
  const auto result = [&](OnWrite on_write) {
    return replayed({.capacities = {1}, .on_write = on_write}, batch).front();
  };
  CHECK(result(OnWrite::store).misses == 1);
  CHECK(result(OnWrite::invalidate).misses == 3);
  CHECK(result(OnWrite::ignore).misses == 2);
  CHECK(result(OnWrite::ignore).stale_hits == 1);
  CHECK(!result(OnWrite::store).stale_hits);
}

TEST_CASE("a replay refuses what it cannot answer, and batches that make no sense") {
  std::mt19937 engine(1);
  const RequestColumns trace = sized_trace(9, 3, 5, engine);
  const RequestBatch sized = trace.batch();
  const RequestBatch plain{sized.contents};
  const auto refusal = [](const ReplayOptions& options, const RequestBatch& batch,
                          const char* cause) {
    CHECK_THROWS_WITH(replayed(options, batch), mentions(cause));
  };
  refusal({.policies = {"belady"}, .byte_capacities = {{9}}}, sized, "optimal only");
  refusal({.capacities = {2}, .independent = true}, sized, "--independent");
  refusal({.byte_capacities = {{9}}}, plain, "with sizes");
  refusal({.capacities = {2}, .expiry = {.idle = 5}}, plain, "with times");
  refusal({.capacities = {2}, .expiry = {.ttl = -1}}, sized, "0 or more");
  const std::vector<double> falling{0, 1, 2, 1, 4, 5, 6, 7, 8};
  refusal({.capacities = {2}}, {.contents = sized.contents, .times = falling}, "never fall");
  Replay replay({.capacities = {2}});
  replay.add_batch(sized);
  CHECK_THROWS_WITH(replay.add(plain.contents), mentions("same columns"));
  CHECK_THROWS_WITH(replay.add_batch({sized.contents, sized.sizes.first(2)}),
                    mentions("as long as"));
}

}  // namespace cachechain
