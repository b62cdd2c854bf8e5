#include "src/vod/waiting_groups.hpp"

#include <algorithm>

namespace cachechain {

void WaitingGroups::begin_round(ProxyState& state) {
  first_number_ += waiter_count_;
  if (first_number_ > UINT32_MAX / 2) {
    std::ranges::for_each(state.blocks, [](BlockState& block) { block.waiter = 0; });
    first_number_ = 1;
  }
  for (const std::uint32_t video : videos_) {
    video_waiters_[video] = video_sharers_[video] = 0;
  }
  videos_.clear();
  shared_.clear();
  waiter_count_ = followers_ = 0;
  video_waiters_.resize(state.video_ids.size());
  video_sharers_.resize(state.video_ids.size());
  if (waiters_.size() < state.viewers.size()) {
    waiters_.resize(2 * state.viewers.size());
    fetched_.resize(waiters_.size());
  }
}

[[gnu::noinline]] void WaitingGroups::join(std::uint32_t first) {
  Waiter& leader = waiters_[first];
  ++followers_;
  video_sharers_[leader.video] += ++leader.size == 2 ? 2 : 1;
  if (leader.size == 2) {
    shared_.push_back(first);
  }
}

[[gnu::noinline]] void WaitingGroups::note_video(std::uint32_t video) { videos_.push_back(video); }

void WaitingGroups::count_key(std::uint32_t key, std::uint32_t groups) {
  if (key >= with_key_.size()) {
    with_key_.resize(key + 1);
  }
  with_key_[key] += groups;
}

std::uint32_t WaitingGroups::threshold() {
  std::uint32_t key = with_key_.size() - 1;
  for (; ties_ > with_key_[key]; --key) {
    ties_ -= with_key_[key];
  }
  with_key_.clear();
  return key;
}

std::uint64_t WaitingGroups::last_key() {
  count_key(1, size() - shared_.size());
  std::ranges::for_each(shared_, [&](std::uint32_t first) { count_key(waiters_[first].size, 1); });
  const std::uint32_t last_size = threshold();
  for (const std::uint32_t first : shared_) {
    count_key(video_waiters_[waiters_[first].video], waiters_[first].size == last_size ? 1 : 0);
  }
  for (const std::uint32_t video : videos_) {
    count_key(video_waiters_[video],
              last_size == 1 ? video_waiters_[video] - video_sharers_[video] : 0);
  }
  return std::uint64_t{last_size} << 32 | threshold();
}

// Without branches, since who is fetched is a coin toss. A first member's size becomes its mark.
[[gnu::noinline]] void WaitingGroups::choose(std::size_t count) {
  ties_ = count;
  const std::uint64_t last = count < size() ? last_key() : 0;
  std::uint64_t ties = ties_;
  std::size_t taken = 0;
  for (std::size_t place = 0, end = waiter_count_; place < end; ++place) {
    Waiter& waiter = waiters_[place];
    std::uint32_t is_fetched = 0;
    if (waiter.first == place) [[likely]] {
      const std::uint64_t key = std::uint64_t{waiter.size} << 32 | video_waiters_[waiter.video];
      const std::uint64_t takes_a_tie = std::min<std::uint64_t>(ties, key == last ? 1 : 0);
      ties -= takes_a_tie;
      waiter.size = is_fetched = key + takes_a_tie > last ? 1 : 0;
    } else {
      is_fetched = waiters_[waiter.first].size;
    }
    fetched_[taken] = place;
    taken += is_fetched;
  }
  fetched_count_ = taken;
}

}  // namespace cachechain
