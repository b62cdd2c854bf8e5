#pragma once

#include <vector>

#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// Steps 3 and 4 of a round: the viewers who missed, grouped by block, and which groups are
/// fetched. Most wait alone, so choosing looks only at the others and at the videos.
class WaitingGroups {
 public:
  struct Waiter {
    std::uint32_t viewer;
    BlockId block;
    std::uint32_t video;
    /// The place of its group's first member, who has the group's size.
    std::uint32_t first;
    std::uint32_t size;
  };

  void begin_round(ProxyState& state);

  void add(std::uint32_t number, const Viewer& viewer, BlockState& block) {
    const std::uint32_t video = viewer.video;
    const std::uint32_t place = waiter_count_++;
    if (block.waiter < first_number_) [[likely]] {
      block.waiter = first_number_ + place;
    } else {
      join(block.waiter - first_number_);
    }
    waiters_[place] = {number, viewer.block, video, block.waiter - first_number_, 1};
    if (video_waiters_[video]++ == 0) [[unlikely]] {
      note_video(video);
    }
  }

  /// Marks the best `count` groups: by size, then by their video's waiters, then by earliest
  /// member.
  void choose(std::size_t count);

  /// The places of their members, in order.
  std::span<const std::uint32_t> fetched() const {
    return std::span(fetched_).first(fetched_count_);
  }
  std::size_t size() const { return waiter_count_ - followers_; }
  std::span<const Waiter> waiters() const { return std::span(waiters_).first(waiter_count_); }

 private:
  void join(std::uint32_t first);
  void note_video(std::uint32_t video);
  /// The size, and in the low half the video's waiters, at which the best `ties_` groups end.
  std::uint64_t last_key();
  /// The key at which the best `ties_` groups end. Leaves in `ties_` how many of that key are
  /// taken.
  std::uint32_t threshold();
  void count_key(std::uint32_t key, std::uint32_t groups);

  std::vector<Waiter> waiters_;
  std::size_t waiter_count_ = 0;
  std::size_t followers_ = 0;
  /// Waiters are numbered on from round to round, so that blocks need not forget theirs.
  std::uint32_t first_number_ = 1;
  std::vector<std::uint32_t> fetched_;
  std::size_t fetched_count_ = 0;
  /// The first members of the groups of two or more.
  std::vector<std::uint32_t> shared_;
  /// Those with waiters, and by video their number and how many of them do not wait alone.
  std::vector<std::uint32_t> videos_;
  std::vector<std::uint32_t> video_waiters_;
  std::vector<std::uint32_t> video_sharers_;
  /// Keys are at most the number of waiters, so counting them beats sorting.
  std::vector<std::uint32_t> with_key_;
  std::size_t ties_ = 0;
};

}  // namespace cachechain
