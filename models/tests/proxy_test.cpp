#include "plain_proxy.hpp"
#include "properties.hpp"

namespace cachechain {
namespace {

Workload any_workload(std::uint32_t blocks) {
  Workload workload;
  for (std::uint64_t viewer = 0, arrival = 0; viewer < 16; ++viewer) {
    arrival += any_of(0, 3);
    // Ids that fall as videos first appear, to tell "lowest video" from "first seen".
    Viewing& viewing =
        workload.emplace_back(Viewing{viewer, 1000 - 7 * std::min(any_of(0, 2), viewer), arrival,
                                      any_of(0, 1) * any_of(1, blocks)});
    for (std::uint64_t after = 0; any_of(0, 2) == 0;) {
      after += any_of(1, 4);
      viewing.jumps.push_back({after, static_cast<std::uint32_t>(any_of(0, blocks - 1))});
    }
  }
  return workload;
}

std::set<PlainProxy::Block> resident_in(const ProxyRun& run) {
  const std::vector<Content> listed = run.snapshot()[1];
  std::set<PlainProxy::Block> blocks;
  for (std::size_t at = 0; at < listed.size(); at += 2) {
    blocks.emplace(listed[at], listed[at + 1]);
  }
  return blocks;
}

}  // namespace

TEST_CASE("each proxy policy keeps its limits and agrees with a plain recount") {
  const auto policy =
      vod_policy_named(GENERATE("lru", "fifo", "random", "lfu", "lru-window", "lfu-window", "cc",
                                "carte-block", "carte", "ccvc"));
  CAPTURE(name_of(policy));
  for_all(40, [policy] {
    const auto blocks = static_cast<std::uint32_t>(any_of(1, 14));
    const VodSystem system(
        {policy, blocks, any_of(0, 16), any_of(0, 5), any_of(1, 16), any_of(0, 1) * any_of(1, 9)},
        any_workload(blocks));
    const auto run = start_proxy(system.proxy(), [](std::span<std::uint64_t> words) {
      std::ranges::generate(words, [] { return any_of(0, 255) << 56; });
    });
    PlainProxy plain(system.proxy(), *system.workload());
    for (std::uint64_t round = 0; round < 50; ++round) {
      for (const Viewing& viewing : *system.workload()) {
        if (viewing.arrival == round) {
          run->admit(viewing);
        }
      }
      const RoundCounts counts = run->play(round, nullptr);
      const RoundCounts expected = plain.play(round);
      RC_ASSERT(counts.requests == expected.requests);
      RC_ASSERT(counts.hits + counts.served <= counts.requests);
      RC_ASSERT(counts.fetches <= system.proxy().bandwidth);
      RC_ASSERT(counts.resident <= system.proxy().capacity);
      RC_ASSERT(counts.resident == resident_in(*run).size());
      if (policy != VodPolicy::random) {
        RC_ASSERT(resident_in(*run) == plain.resident());
        RC_ASSERT(std::tie(counts.hits, counts.served, counts.fetches, counts.evictions) ==
                  std::tie(expected.hits, expected.served, expected.fetches, expected.evictions));
      }
    }
  });
}

// By the rule in docs/vod.md. A pair takes the link in rounds 1 to 3. In round 4 the first viewer
// lands on block 1, so block 0 scores W − 1, and the oldest of the pair's blocks must go.
TEST_CASE("lru-window keeps the blocks behind a viewer who lands on an absent one") {
  const auto run = start_proxy(
      {.policy = VodPolicy::lru_window, .blocks = 9, .capacity = 4, .bandwidth = 1, .window = 2},
      {});
  run->admit({.video = 0, .jumps = {{.after = 4, .block = 1}}});
  run->play(0, nullptr);
  run->admit({.video = 1, .duration = 3});
  run->admit({.video = 1, .duration = 3});
  for (std::uint64_t round = 1; round <= 4; ++round) {
    run->play(round, nullptr);
  }
  CHECK(resident_in(*run) == std::set<PlainProxy::Block>{{0, 0}, {0, 1}, {1, 1}, {1, 2}});
}

}  // namespace cachechain
