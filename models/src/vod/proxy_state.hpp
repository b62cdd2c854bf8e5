#pragma once

#include <vector>

#include "models/vod/proxy_run.hpp"
#include "src/vod/bits.hpp"

namespace cachechain {

/// Nothing here changes while the viewer watches on, so a round need not write to it.
struct Viewer {
  /// The block that is requested less the round, modulo 2^32.
  BlockId lead = 0;
  /// In order of first appearance, so that sparse ids cost nothing.
  std::uint32_t video = 0;
  std::uint32_t cohort = 0;
  /// The first block after arriving or jumping.
  BlockId landing = 0;
};

struct Request {
  BlockId block = 0;
  /// Within the video.
  std::uint32_t position = 0;
  /// This is the viewer's first request after arriving or jumping.
  bool has_landed = false;
};

/// What the round and its policy both see.
struct ProxyState {
  Proxy proxy;
  std::uint64_t round = 0;
  /// In workload order. A viewer's number is its place here.
  std::vector<Viewer> viewers;
  std::vector<std::uint64_t> video_ids;
  /// A bit for each block, video by video. Only the round changes them.
  std::vector<std::uint64_t> held;
  std::uint64_t resident = 0;

  std::size_t blocks() const { return video_ids.size() * proxy.blocks; }
  bool is_resident(BlockId block) const { return bit_at(held, block); }
  BlockId first_block(std::uint32_t video) const { return video * proxy.blocks; }
  BlockId block_of(const Viewer& viewer) const { return viewer.lead + round; }
  Request request_of(const Viewer& viewer, std::uint32_t rounds_ago = 0) const {
    const BlockId block = block_of(viewer) - rounds_ago;
    return {block, block - first_block(viewer.video), block == viewer.landing};
  }
};

/// The steps that a policy may take part in. It hides those that it needs, and must add
///   evict(count, victims)      lists at least that many resident blocks, and forgets them
/// and one of
///   insert(block)              a fetched block is now resident
///   step(request, is_inserted) for every request, delivered or not, in place of `deliver`;
///                              `is_inserted` if it has just made its block resident
struct ProxyPolicy {
  /// Blocks that are requested in a round may not be evicted in it.
  static constexpr bool pins_requests = false;

  /// Before anyone moves or requests.
  void begin_round() {}
  /// A viewer leaves or jumps after this request.
  void withdraw(const Request& /*last*/) {}
  /// A viewer has jumped, and nobody has requested anything in this round.
  void land(const Request& /*first*/) {}
  /// A resident block is delivered.
  void deliver(BlockId /*block*/) {}
  void end_round() {}
  /// The resident blocks in the order of eviction, if there is one.
  static std::vector<BlockId> order() { return {}; }
};

}  // namespace cachechain
