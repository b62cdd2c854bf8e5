#include "src/vod/waiting_groups.hpp"

#include <algorithm>

namespace cachechain {

void WaitingGroups::begin_round(const ProxyState& state) {
  for (const Group& group : std::span(groups_).first(group_count_)) {
    video_waiters_[group.video] = 0;
  }
  waiter_count_ = group_count_ = 0;
  video_waiters_.resize(state.video_ids.size());
  if (waiters_.size() < state.viewers.size()) {
    waiters_.resize(2 * state.viewers.size());
    groups_.resize(waiters_.size());
  }
}

// The key at which the best `count` groups end. Leaves in `count` how many of that key are taken.
// Keys are at most the number of waiters, so counting them beats sorting.
template <class Key>
std::uint32_t WaitingGroups::threshold(std::size_t& count, Key key) {
  with_key_.assign(waiter_count_ + 1, 0);
  std::uint32_t level = 0;
  for (const Group& group : std::span(groups_).first(group_count_)) {
    const std::uint32_t own = key(group);
    ++with_key_[own];
    level = std::max(level, own);
  }
  for (; count > with_key_[level]; --level) {
    count -= with_key_[level];
  }
  return level;
}

void WaitingGroups::choose(std::size_t count) {
  if (count >= group_count_) {
    return;
  }
  const std::uint32_t size = threshold(count, [](const Group& group) { return group.size; });
  const std::uint32_t crowd = threshold(count, [&](const Group& group) {
    return group.size == size ? video_waiters_[group.video] : 0;
  });
  const std::uint64_t last = std::uint64_t{size} << 32 | crowd;
  for (Group& group : std::span(groups_).first(group_count_)) {
    const std::uint64_t key = std::uint64_t{group.size} << 32 | video_waiters_[group.video];
    const bool takes_a_tie = key == last && count > 0;
    count -= takes_a_tie ? 1 : 0;
    group.fetched = key > last || takes_a_tie;
  }
}

}  // namespace cachechain
