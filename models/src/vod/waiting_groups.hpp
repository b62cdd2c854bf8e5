#pragma once

#include <vector>

#include "src/vod/cohorts.hpp"
#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// Steps 2 to 4 of a round: who hits and who waits, and which groups of waiters are fetched. A
/// group is a cohort. Most wait alone, so ranking looks only at the others and at the videos.
///
/// Who hits and who is fetched are coin tosses to the processor. So lists are filled without a
/// branch: each candidate is written at the end, and the end moves on only if it belongs there.
class WaitingGroups {
 public:
  WaitingGroups(const ProxyState& state, const Cohorts& cohorts)
      : state_(state), cohorts_(cohorts) {}

  /// Sorts the viewers into hits and waiters.
  void gather();
  /// Takes the best `count` groups: by size, then by their video's waiters, then by earliest
  /// member.
  void choose(std::size_t count);

  std::size_t size() const { return waiters().size() - followers_; }
  /// Viewers' numbers, in order.
  std::span<const std::uint32_t> hits() const { return {hits_.data(), hit_count_}; }
  std::span<const std::uint32_t> waiters() const {
    return {waiters_.data(), state_.viewers.size() - hit_count_};
  }
  /// Followed in memory by a number that no viewer has.
  std::span<const std::uint32_t> served() const { return {served_.data(), served_count_}; }

 private:
  /// Decided at a group's first member, for the others to follow.
  enum class Fate : std::uint8_t { waiting, denied, fetched };

  void count_waiters();
  /// The size, and in the low half the video's waiters, at which the best `ties_` groups end.
  std::uint64_t last_key();
  /// The key at which the best `ties_` groups end. Leaves in `ties_` how many of that key are
  /// taken.
  std::uint32_t threshold();
  void count_key(std::uint32_t key, std::uint32_t groups);

  struct SharedGroup {
    std::uint32_t video;
    std::uint32_t size;
  };

  const ProxyState& state_;
  const Cohorts& cohorts_;
  std::vector<std::uint32_t> hits_;
  std::vector<std::uint32_t> waiters_;
  std::vector<std::uint32_t> served_;
  std::size_t hit_count_ = 0;
  std::size_t served_count_ = 0;
  /// The groups of two or more, and their members other than the first.
  std::vector<SharedGroup> shared_;
  std::size_t followers_ = 0;
  /// By cohort.
  std::vector<Fate> fates_;
  /// By video, if it has an audience: its waiters, and how many of them do not wait alone.
  std::vector<std::uint32_t> video_waiters_;
  std::vector<std::uint32_t> video_sharers_;
  /// Keys are at most the number of waiters, so counting them beats sorting.
  std::vector<std::uint32_t> with_key_;
  std::size_t ties_ = 0;
};

}  // namespace cachechain
