#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "cachechain/models/start.hpp"
#include "cachechain/models/vod_system.hpp"

namespace cachechain {

constexpr std::uint64_t last_possible_round = 1'000'000'000'000'000;

/// The blocks that a viewer gains per round, jumps included.
double viewing_speed(const Audience& audience);

/// A block of one of the videos seen so far.
using BlockId = std::uint32_t;

struct RoundCounts {
  std::uint64_t requests = 0;
  std::uint64_t hits = 0;
  std::uint64_t served = 0;
  std::uint64_t fetches = 0;
  std::uint64_t evictions = 0;
  /// In the cache when the round ends.
  std::uint64_t resident = 0;
};

/// The blocks that a round moves, in the order in which a real proxy would move them.
struct Transfers {
  std::vector<BlockId> hits;
  std::vector<BlockId> evicted;
  std::vector<BlockId> fetched;
  std::vector<BlockId> served;
};

/// A proxy at work, from an empty cache. docs/vod.md has the round's six steps.
class ProxyRun {
 public:
  virtual ~ProxyRun() = default;

  /// A viewer who first requests in the next round that is played.
  virtual void admit(const Viewing& viewing) = 0;
  /// Rounds must follow each other, except that those without viewers may be left out.
  virtual RoundCounts play(std::uint64_t round, Transfers* transfers) = 0;
  /// Two lists of video, block, video, block, ...: what the viewers requested in the last round,
  /// and the cache, with the next victim first where the policy has a fixed order.
  virtual Placement snapshot() const = 0;
};

/// Fills a span with uniform words, for the policy that chooses at random.
using RandomWords = std::function<void(std::span<std::uint64_t>)>;

std::unique_ptr<ProxyRun> start_proxy(const Proxy& proxy, const RandomWords& words);

/// The memory of a run that sees so many videos, with so many viewers at once.
double proxy_bytes(const Proxy& proxy, double videos, double viewers);

}  // namespace cachechain
