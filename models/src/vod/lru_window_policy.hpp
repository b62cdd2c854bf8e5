#pragma once

#include "src/vod/score_queues.hpp"

namespace cachechain {

/// Windowed LRU: a block scores W − d, where d is the distance to the nearest request at or past
/// it.
///
/// Every viewer who passes a resident block hits it, so d is simply the block's age, and the order
/// is LRU's. That fails only behind where a viewer has left or landed. Those blocks are set
/// aside, and scored directly whenever something must go.
class LruWindowProxy : public ScoredPolicy {
 public:
  explicit LruWindowProxy(const ProxyState& state)
      : ScoredPolicy(state), window_(std::min(*state.proxy.window, state.proxy.blocks)) {}

  void land(const Request& request) { set_aside_behind(request, 1); }
  void withdraw(const Request& request) { set_aside_behind(request, 0); }
  void deliver(BlockId block) { queues_.renew(block); }
  void evict(std::size_t count, std::vector<BlockId>& victims);
  static std::vector<BlockId> order() { return {}; }

 private:
  void set_aside_behind(const Request& request, std::uint32_t nearest);
  void drop_settled();
  std::uint32_t score_of(BlockId block) const;

  std::uint32_t window_;
  std::vector<BlockId> aside_;
  /// A bit for each block that is requested in this round.
  std::vector<std::uint64_t> requested_;
};

}  // namespace cachechain
