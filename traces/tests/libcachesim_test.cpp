#include <map>
#include <random>

#include "cachechain/validation/replay.hpp"
#include "checking.hpp"

namespace cachechain {
namespace {

/// 60,000 requests for 4,112 ids: half with a skewed popularity, some from a window that drifts,
/// and the rest from a loop. So every list of every policy is in use, and ghosts come back.
std::vector<Content> mixed_trace() {
  // The standard fixes this generator's numbers.
  std::minstd_rand engine(1);
  const auto below = [&](Content count) -> Content { return engine() % count; };
  std::vector<Content> trace;
  for (Content at = 0; at < 60'000; ++at) {
    const Content kind = below(10);
    if (kind < 5) {
      const Content bound = below(3000) + 1;
      const Content first = below(bound);
      trace.push_back(first * below(bound) / 3000);
    } else if (kind < 8) {
      trace.push_back(3000 + at / 40 + below(150));
    } else {
      trace.push_back(10'000 + at / 5 % 700);
    }
  }
  return trace;
}

}  // namespace

// These misses were counted by libCacheSim on the same requests, each of size 1: S3-FIFO by its
// commit aa0fc40, which has the paper's rule, and the others by its Python package 0.3.5.
TEST_CASE("replay gives libCacheSim's counts") {
  const std::map<std::string, std::vector<std::uint64_t>> recorded{
      {"lru", {52968, 45045, 28547}},   {"fifo", {53205, 46056, 31898}},
      {"clock", {52892, 45010, 28256}}, {"sieve", {51491, 43137, 27277}},
      {"lfu", {53324, 49673, 40029}},   {"slru:4", {51080, 43278, 26484}},
      {"2q", {50148, 41244, 24784}},    {"arc", {51833, 42877, 25465}},
      {"s3fifo", {50867, 40543, 24425}}};
  const std::vector<Content> trace = mixed_trace();
  for (const auto& [policy, expected] : recorded) {
    CAPTURE(policy);
    Replay replay({.policies = {policy}, .capacities = {20, 100, 400}});
    replay.add(trace);
    std::vector<std::uint64_t> misses;
    std::ranges::transform(replay.results(), std::back_inserter(misses), &ReplayResult::misses);
    CHECK(misses == expected);
  }
}

}  // namespace cachechain
