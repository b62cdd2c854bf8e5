#pragma once

#include <vector>

#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// Steps 3 and 4 of a round: the viewers who missed, grouped by block, and which groups are
/// fetched.
class WaitingGroups {
 public:
  struct Waiter {
    std::uint32_t viewer;
    std::uint32_t group;
  };
  struct Group {
    std::uint32_t size;
    std::uint32_t video;
    bool fetched;
  };

  void begin_round(const ProxyState& state);

  void add(std::uint32_t viewer, std::uint32_t video, BlockState& block) {
    if (block.group == 0) {
      groups_[group_count_] = {0, video, true};
      block.group = ++group_count_;
    }
    ++groups_[block.group - 1].size;
    ++video_waiters_[video];
    waiters_[waiter_count_++] = {viewer, block.group - 1};
  }

  /// Marks the best `count` groups: by size, then by their video's waiters, then by earliest
  /// member.
  void choose(std::size_t count);

  std::size_t size() const { return group_count_; }
  std::span<const Waiter> waiters() const { return std::span(waiters_).first(waiter_count_); }
  bool is_fetched(const Waiter& waiter) const { return groups_[waiter.group].fetched; }

 private:
  template <class Key>
  std::uint32_t threshold(std::size_t& count, Key key);

  std::vector<Waiter> waiters_;
  std::vector<Group> groups_;
  std::size_t waiter_count_ = 0;
  std::size_t group_count_ = 0;
  std::vector<std::uint32_t> video_waiters_;
  std::vector<std::uint32_t> with_key_;
};

}  // namespace cachechain
