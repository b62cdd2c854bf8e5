#pragma once

#include <vector>

#include "base/huge_pages.hpp"
#include "models/vod/proxy_run.hpp"

namespace cachechain {

struct BlockState {
  /// From one counter; 0 while the block is absent.
  std::uint64_t ticket = 0;
  std::uint32_t score = 0;
  /// The number of the first who waited for it, in the last round that anyone did.
  std::uint32_t waiter = 0;

  bool is_resident() const { return ticket != 0; }
};

struct Viewer {
  /// What the viewer requests in this round.
  BlockId block = 0;
  /// In order of first appearance, so that sparse ids cost nothing.
  std::uint32_t video = 0;
  std::uint32_t plan = 0;
  /// This is the first request after arriving or jumping.
  bool has_landed = true;
};

/// What the round and its policy both see.
struct ProxyState {
  Proxy proxy;
  std::uint64_t round = 0;
  /// In workload order.
  std::vector<Viewer> viewers;
  /// Video by video.
  LargeVector<BlockState> blocks;
  std::vector<std::uint64_t> video_ids;
  std::uint64_t resident = 0;

  BlockId first_block(std::uint32_t video) const { return video * proxy.blocks; }
  std::uint32_t position(const Viewer& viewer) const {
    return viewer.block - first_block(viewer.video);
  }
};

/// The steps that a policy may take part in. It hides those that it needs, and must add
///   insert(block)          set its ticket
///   evict(count, victims)  clear the tickets of at least that many, and list them
struct ProxyPolicy {
  /// Before the round's requests.
  void begin_round() {}
  /// The viewer leaves or jumps; `viewer.block` is the last block that it requested.
  void withdraw(const Viewer& /*viewer*/) {}
  /// The viewer has jumped to `viewer.block`, and nobody has requested anything in this round.
  void land(const Viewer& /*viewer*/) {}
  /// How far from a viewer's block `step` also writes.
  static std::int64_t far_offset() { return 0; }
  /// For every request, whether it is delivered or not.
  void step(const Viewer& /*viewer*/) {}
  /// A resident block is delivered.
  void deliver(BlockId /*block*/) {}
  /// How many resident blocks may not be evicted in this round.
  static std::uint64_t pinned() { return 0; }
  /// The resident blocks in the order of eviction, if there is one.
  static std::vector<BlockId> order() { return {}; }
};

}  // namespace cachechain
