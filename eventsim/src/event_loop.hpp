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
/// The alarms are the leaves of a tournament tree. A change replays a fixed number of matches,
/// without a branch, where a heap would mispredict at each level. Changes that follow each other in
/// one block of alarms share the matches above it.
class EventLoop {
 public:
  using Alarm = std::uint32_t;

  /// `block` is a power of two.
  explicit EventLoop(std::size_t alarms, std::size_t block = 1) : block_(block) {
    make_room(alarms);
  }

  double now() const { return now_; }

  /// Replaces whatever the alarm was set to.
  void set(Alarm alarm, double delay, std::uint8_t rank) {
    orders_[alarm] = std::uint64_t{rank} << 56 | settings_++;
    enter(alarm, std::bit_cast<std::uint64_t>(now_ + delay));
  }
  void clear(Alarm alarm) { enter(alarm, never(leaves_ + alarm)); }

  /// Clears the whole block that starts here.
  void clear_block(Alarm first) {
    turn_to_block_of(first);
    for (std::size_t count = block_, node = leaves_ + first; count > 0; count /= 2, node /= 2) {
      for (std::size_t each = node; each < node + count; ++each) {
        times_[each] = never(each);
      }
    }
  }

  /// Moves the clock to the next alarm, which goes on ringing until it is set anew or cleared. One
  /// must be set.
  Alarm next() {
    const Alarm winner = climb(changed_, times_[changed_], winners_[changed_], 2);
    changed_ = (leaves_ + winner) >> std::countr_zero(block_);
    now_ = std::bit_cast<double>(times_[1]);
    return winner;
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
    changed_ = leaves_ / block_;
    for (Alarm alarm = 0; alarm < before; ++alarm) {
      if (old[before + alarm] != never(before + alarm)) {
        enter(alarm, old[before + alarm]);
      }
    }
  }

  /// Sets the clock back to 0 and returns what it read. Short delays added to a large time would
  /// lose their digits. Only the alarm that rings may be set.
  double restart_clock() { return std::exchange(now_, 0); }

 private:
  /// Beyond infinity, and different for each node, so that those make no ties.
  static std::uint64_t never(std::size_t node) { return INT64_MAX - node; }

  void turn_to_block_of(Alarm alarm) {
    if (const std::size_t root = (leaves_ + alarm) >> std::countr_zero(block_); root != changed_) {
      climb(changed_, times_[changed_], winners_[changed_], 2);
      changed_ = root;
    }
  }

  void enter(Alarm alarm, std::uint64_t time) {
    turn_to_block_of(alarm);
    climb(leaves_ + alarm, time, alarm, changed_ + 1);
  }

  /// Puts a winner at the node, and replays the matches up to the first node below `limit`, whose
  /// winner it returns.
  Alarm climb(std::size_t node, std::uint64_t time, Alarm winner, std::size_t limit) {
    std::uint64_t* times = times_.data();
    Alarm* winners = winners_.data();
    for (; node >= limit; node /= 2) {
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
    times[node] = time;
    winners[node] = winner;
    return winner;
  }

  /// Node n has the earlier of the nodes 2n and 2n + 1. A time is not negative, so its bits compare
  /// as it does.
  std::vector<std::uint64_t> times_;
  std::vector<Alarm> winners_;
  /// By alarm: its rank, and below that when it was set.
  std::vector<std::uint64_t> orders_;
  std::size_t block_;
  std::size_t leaves_ = 0;
  /// The root of the one block whose changes may not have reached the nodes above it.
  std::size_t changed_ = 1;
  std::uint64_t settings_ = 0;
  double now_ = 0;
};

}  // namespace cachechain
