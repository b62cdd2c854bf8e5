#include <random>

#include "models/request_source.hpp"
#include "properties.hpp"
#include "traces/sampled_replay.hpp"

namespace cachechain {
namespace {

/// Each request is for a new id or, with a skew towards the old, for an earlier one. Sizes are from
/// 1 to 10.
RequestColumns growing_trace(std::size_t length) {
  std::mt19937 engine(1);
  RequestColumns trace;
  Content ids = 0;
  for (std::size_t at = 0; at < length; ++at) {
    const Content newest = ids == 0 ? 0 : engine() % ids;
    const Content id = ids == 0 || engine() % 8 == 0 ? ids++ : engine() % (newest + 1);
    trace.contents.push_back(id);
    trace.sizes.push_back({1 + id % 10});
  }
  return trace;
}

/// Sizes from 1 to 10 have the mean 5.5, and the mean square 38.5.
SizeProfile profile_of(const RequestColumns& trace) {
  const std::size_t ids = std::ranges::max(trace.contents) + 1;
  return {ids, 5.5 * ids, 7};
}

std::vector<SampledResult> sampled(const ReplayOptions& options, double rate,
                                   const RequestColumns& trace) {
  SampledReplay replay(options, rate, profile_of(trace));
  const RequestBatch batch = trace.batch();
  replay.add_batch(batch.part(0, 1000));
  replay.add_batch(batch.part(1000, batch.size() - 1000));
  return replay.results();
}

std::vector<ReplayResult> unsampled(const ReplayOptions& options, const RequestColumns& trace) {
  Replay replay(options);
  replay.add_batch(trace.batch());
  return replay.results();
}

}  // namespace

// At a true coverage of 95%, more than 12 of 100 intervals miss with a chance of 0.0015.
TEST_CASE(
    "a sample's intervals hold the whole replay's ratios, and rule out those of a smaller cache",
    "[long]") {
  const RequestColumns trace = growing_trace(200'000);
  ReplayOptions options{.policies = {GENERATE("fifo", "arc", "s3fifo")},
                        .capacities = {8000},
                        .warmup = 50'000,
                        .byte_capacities = {{60'000}}};
  const std::vector<ReplayResult> whole = unsampled(options, trace);
  std::array<int, 2> misses{};
  const ReplayResult quarter =
      unsampled({.policies = options.policies, .capacities = {2000}, .warmup = 50'000}, trace)
          .front();
  int too_wide = 0;
  for (options.seed = 1; options.seed <= 100; ++options.seed) {
    const std::vector<SampledResult> estimates = sampled(options, 0.05, trace);
    REQUIRE(estimates[0].result.requests == whole[0].requests);
    REQUIRE(estimates[1].result.bytes == whole[1].bytes);
    const SampleIntervals::Range in_objects = estimates[0].intervals.miss_ratio;
    const SampleIntervals::Range in_bytes = *estimates[1].intervals.byte_miss_ratio;
    const double ratio = 1.0 * whole[0].misses / whole[0].requests;
    const double byte_ratio = 1.0 * *whole[1].missed_bytes / *whole[1].bytes;
    misses[0] += ratio < in_objects.low || ratio > in_objects.high ? 1 : 0;
    misses[1] += byte_ratio < in_bytes.low || byte_ratio > in_bytes.high ? 1 : 0;
    too_wide += in_objects.high >= 1.0 * quarter.misses / quarter.requests ? 1 : 0;
  }
  CHECK(misses[0] <= 12);
  CHECK(misses[1] <= 12);
  CHECK(too_wide <= 12);
}

TEST_CASE("a sample grows for small caches, and is the whole trace where it would mislead") {
  const RequestColumns trace = growing_trace(80'000);
  const ReplayOptions fifo{
      .policies = {"fifo"}, .capacities = {4000, 10, 1'000'000}, .warmup = 500};
  const std::vector<ReplayResult> whole = unsampled(fifo, trace);
  const std::vector<SampledResult> estimates = sampled(fifo, 0.01, trace);
  // 96 typical objects need 122 of the mean size.
  CHECK(estimates[0].intervals.rate == 0.04);
  CHECK(estimates[1].intervals.rate == 1);
  CHECK(estimates[1].result.misses == whole[1].misses);
  // A cache that never evicts misses only first requests, which are counted for all the ids.
  CHECK(estimates[2].intervals.rate < 1);
  CHECK(estimates[2].result.misses == whole[2].misses);
  CHECK(estimates[2].result.missed_bytes == whole[2].missed_bytes);
  for (const char* policy : {"sieve", "lfu", "tinylfu", "climb"}) {
    CHECK(sampled({.policies = {policy}, .capacities = {4000}}, 0.1, trace)[0].intervals.rate == 1);
  }
}

TEST_CASE("a sample of a few ids claims nothing about a policy that may refuse them") {
  SampledReplay replay({.policies = {"qlru:0.01"}, .capacities = {1'000'000}}, 0.01, std::nullopt);
  std::vector<Content> ids(50'000);
  std::ranges::generate(ids, [next = 0]() mutable { return next++ % 20; });
  replay.add_batch({ids});
  CHECK(replay.results()[0].intervals.miss_ratio.high == 1);
}

}  // namespace cachechain
