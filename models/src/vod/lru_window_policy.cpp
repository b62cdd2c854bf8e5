#include "src/vod/lru_window_policy.hpp"

#include <tuple>

#include "src/vod/bits.hpp"

namespace cachechain {

void LruWindowProxy::set_aside_behind(const Request& request, std::uint32_t nearest) {
  for (std::uint32_t behind = nearest; behind < window_ && behind <= request.position; ++behind) {
    if (const BlockId block = request.block - behind; queues_.is_queued(block)) {
      queues_.set_aside(block);
      aside_.push_back(block);
    }
  }
  if (aside_.size() > 2 * state_.resident + 64) {
    drop_settled();
  }
}

// A block that has been delivered again is back in the queue, and may then be set aside twice.
void LruWindowProxy::drop_settled() {
  std::erase_if(aside_, [&](BlockId block) {
    return queues_.is_queued(block) || !state_.is_resident(block);
  });
  std::ranges::sort(aside_);
  aside_.erase(std::unique(aside_.begin(), aside_.end()), aside_.end());
}

std::uint32_t LruWindowProxy::score_of(BlockId block) const {
  const std::size_t video_end =
      state_.first_block(block / state_.proxy.blocks) + state_.proxy.blocks;
  const std::size_t end = std::min(video_end, std::size_t{block} + window_);
  const std::size_t nearest = next_bit(requested_, true, block, end);
  return nearest == end ? 0 : window_ - (nearest - block);
}

void LruWindowProxy::evict(std::size_t count, std::vector<BlockId>& victims) {
  queues_.settle();
  drop_settled();
  if (aside_.empty()) {
    queues_.evict(count, victims);
    return;
  }
  requested_.resize(state_.held.size());
  for (const Viewer& viewer : state_.viewers) {
    set_bit_if(requested_, state_.block_of(viewer), true);
  }
  const auto rank_of = [&](BlockId block) {
    return std::tuple(score_of(block), queues_.ticket(block), block);
  };
  std::vector<decltype(rank_of(0))> ranks(aside_.size());
  std::ranges::transform(aside_, ranks.begin(), rank_of);
  std::ranges::sort(ranks);
  // Both lists are in order, so the victims are a head of each.
  const std::vector<BlockId> oldest = queues_.lowest(count);
  std::size_t taken = 0;
  for (; taken < std::min(count, ranks.size()); ++taken) {
    const std::size_t displaced = count - 1 - taken;
    if (displaced < oldest.size() && rank_of(oldest[displaced]) < ranks[taken]) {
      break;
    }
    victims.push_back(std::get<2>(ranks[taken]));
  }
  queues_.evict(count - taken, victims);
  for (const Viewer& viewer : state_.viewers) {
    requested_[state_.block_of(viewer) / 64] = 0;
  }
}

}  // namespace cachechain
