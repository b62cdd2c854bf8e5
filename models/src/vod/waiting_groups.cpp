#include "src/vod/waiting_groups.hpp"

#include <algorithm>

namespace cachechain {

[[gnu::noinline]] void WaitingGroups::gather() {
  const std::span<const Viewer> viewers = state_.viewers;
  for (auto* list : {&hits_, &waiters_, &served_}) {
    list->resize(std::max(list->size(), viewers.size() + 1));
  }
  // Two loops, so that the places of the second one's stores wait for no long chain of loads.
  // `served_` is free until `choose`.
  const std::span<std::uint32_t> is_hit = served_;
  for (std::size_t number = 0; number < viewers.size(); ++number) {
    is_hit[number] = state_.is_resident(state_.block_of(viewers[number]));
  }
  std::size_t hits = 0;
  for (std::size_t number = 0; number < viewers.size(); ++number) {
    const std::uint32_t step = is_hit[number];
    hits_[hits] = waiters_[number - hits] = number;
    hits += step;
  }
  hit_count_ = hits;
  count_waiters();
}

[[gnu::noinline]] void WaitingGroups::count_waiters() {
  const std::span<const std::uint32_t> audiences = cohorts_.audiences().counts();
  video_waiters_.resize(audiences.size());
  video_sharers_.resize(audiences.size());
  for (const std::uint32_t video : cohorts_.audiences().listed()) {
    video_waiters_[video] = audiences[video];
    video_sharers_[video] = 0;
  }
  for (const std::uint32_t number : hits()) {
    --video_waiters_[state_.viewers[number].video];
  }
  const std::span<const std::uint32_t> sizes = cohorts_.sizes().counts();
  fates_.resize(sizes.size());
  shared_.clear();
  followers_ = 0;
  for (const std::uint32_t cohort : cohorts_.sizes().listed()) {
    if (const Viewer& member = cohorts_.member_of(cohort);
        !state_.is_resident(state_.block_of(member))) {
      fates_[cohort] = Fate::waiting;
      shared_.push_back({member.video, sizes[cohort]});
      followers_ += sizes[cohort] - 1;
      video_sharers_[member.video] += sizes[cohort];
    }
  }
}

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
  std::ranges::for_each(shared_, [&](const SharedGroup& group) { count_key(group.size, 1); });
  const std::uint32_t last_size = threshold();
  for (const SharedGroup& group : shared_) {
    count_key(video_waiters_[group.video], group.size == last_size ? 1 : 0);
  }
  for (const std::uint32_t video : cohorts_.audiences().listed()) {
    count_key(video_waiters_[video],
              last_size == 1 ? video_waiters_[video] - video_sharers_[video] : 0);
  }
  return std::uint64_t{last_size} << 32 | threshold();
}

[[gnu::noinline]] void WaitingGroups::choose(std::size_t count) {
  ties_ = count;
  const std::uint64_t last = count < size() ? last_key() : 0;
  const std::span<const Viewer> viewers = state_.viewers;
  const std::span<const std::uint32_t> sizes = cohorts_.sizes().counts();
  const std::span<const std::uint32_t> video_waiters = video_waiters_;
  std::uint32_t* end = served_.data();
  for (const std::uint32_t number : waiters()) {
    const Viewer& viewer = viewers[number];
    const std::uint64_t size = sizes[viewer.cohort];
    const std::uint64_t key = size << 32 | video_waiters[viewer.video];
    *end = number;
    if (size == 1 && key != last) [[likely]] {
      end += key > last;
      continue;
    }
    Fate& fate = fates_[viewer.cohort];
    if (size == 1 || fate == Fate::waiting) {
      const bool takes_a_tie = key == last && ties_ > 0;
      ties_ -= takes_a_tie;
      fate = takes_a_tie || key > last ? Fate::fetched : Fate::denied;
    }
    end += fate == Fate::fetched;
  }
  *end = UINT32_MAX;
  served_count_ = end - served_.data();
}

}  // namespace cachechain
