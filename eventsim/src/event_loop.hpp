#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace cachechain {

/// A clock, and numbered alarms that are each set or not. They ring in order of time, then of rank,
/// then of setting.
///
/// The alarms are the leaves of a tournament tree. Any change replays the same number of matches,
/// without a branch, where a heap would mispredict at each level.
class EventLoop {
 public:
  using Alarm = std::uint32_t;

  explicit EventLoop(std::size_t alarms) { make_room(alarms); }

  double now() const { return now_; }

  /// Replaces whatever the alarm was set to.
  void set(Alarm alarm, double delay, std::uint8_t rank) {
    orders_[alarm] = std::uint64_t{rank} << 56 | settings_++;
    climb(leaves_ + alarm, std::bit_cast<std::uint64_t>(now_ + delay), alarm);
  }
  void clear(Alarm alarm) { clear_block(alarm, 1); }

  /// Clears `count` alarms at once: a power of two that divides `first`.
  void clear_block(Alarm first, std::size_t count) {
    std::size_t node = leaves_ + first;
    for (; count > 1; count /= 2, node /= 2) {
      for (std::size_t each = node; each < node + count; ++each) {
        times_[each] = never(each);
      }
    }
    climb(node, never(node), first);
  }

  /// Moves the clock to the next alarm, which goes on ringing until it is set anew or cleared. One
  /// must be set.
  Alarm next() {
    now_ = std::bit_cast<double>(times_[1]);
    return winners_[1];
  }

  void make_room(std::size_t alarms) {
    if (alarms <= leaves_) {
      return;
    }
    const std::size_t before = std::exchange(leaves_, std::bit_ceil(alarms));
    const std::vector<std::uint64_t> old =
        std::exchange(times_, std::vector<std::uint64_t>(2 * leaves_));
    winners_.assign(2 * leaves_, 0);
    orders_.resize(leaves_);
    for (std::size_t node = 0; node < times_.size(); ++node) {
      times_[node] = never(node);
    }
    for (Alarm alarm = 0; alarm < before; ++alarm) {
      if (old[before + alarm] != never(before + alarm)) {
        climb(leaves_ + alarm, old[before + alarm], alarm);
      }
    }
  }

  /// Sets the clock back to 0 and returns what it read. Short delays added to a large time would
  /// lose their digits. Only the alarm that rings may be set.
  double restart_clock() { return std::exchange(now_, 0); }

 private:
  /// Beyond infinity, and different for each node, so that those make no ties.
  static std::uint64_t never(std::size_t node) { return INT64_MAX - node; }

  void climb(std::size_t node, std::uint64_t time, Alarm winner) {
    std::uint64_t* times = times_.data();
    Alarm* winners = winners_.data();
    for (; node > 1; node /= 2) {
      times[node] = time;
      winners[node] = winner;
      const std::uint64_t rival_time = times[node ^ 1];
      const Alarm rival = winners[node ^ 1];
      if (rival_time == time) [[unlikely]] {
        winner = orders_[rival] < orders_[winner] ? rival : winner;
      }
      winner ^= (winner ^ rival) & -static_cast<Alarm>(rival_time < time);
      time = std::min(time, rival_time);
    }
    times[1] = time;
    winners[1] = winner;
  }

  /// Node n has the earlier of the nodes 2n and 2n + 1. A time is not negative, so its bits compare
  /// as it does.
  std::vector<std::uint64_t> times_;
  std::vector<Alarm> winners_;
  /// By alarm: its rank, and below that when it was set.
  std::vector<std::uint64_t> orders_;
  std::size_t leaves_ = 0;
  std::uint64_t settings_ = 0;
  double now_ = 0;
};

}  // namespace cachechain
