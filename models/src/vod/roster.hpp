#pragma once

#include <unordered_map>
#include <vector>

#include "src/vod/cohorts.hpp"
#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// Who is watching: it admits viewers, and knows when each will next jump or leave.
class Roster {
 public:
  explicit Roster(ProxyState& state) : state_(state) {}

  void admit(const Viewing& viewing);
  const Cohorts& cohorts() const { return cohorts_; }

  /// Step 1 of a round. Tells a `ProxyPolicy` of each viewer who leaves or jumps.
  template <class Rule>
  void begin_round(Rule& rule) {
    if (state_.round >= next_change_) {
      move_viewers(rule);
    }
    for (auto [viewer, plan] : arriving_) {
      plans_[plan].arrival = state_.round;
      next_change_ = std::min(next_change_, changes_.emplace_back(land(viewer, plan)).round);
      state_.viewers.push_back(viewer);
    }
    arriving_.clear();
  }

 private:
  struct Plan {
    std::uint64_t arrival = 0;
    std::uint64_t duration = 0;
    /// Those still to come, the next one last.
    std::vector<Viewing::Jump> jumps;
  };
  struct Change {
    /// In which the viewer jumps or is gone.
    std::uint64_t round;
    std::uint32_t plan;
  };

  template <class Rule>
  void move_viewers(Rule& rule) {
    const std::span<Viewer> viewers = state_.viewers;
    const std::span<Change> changes = changes_;
    const std::uint64_t round = state_.round;
    std::uint64_t next_change = UINT64_MAX;
    std::size_t kept = 0;
    for (std::size_t number = 0; number < viewers.size(); ++number) {
      if (Viewer& viewer = viewers[number]; changes[number].round <= round) [[unlikely]] {
        cohorts_.leave(viewer);
        rule.withdraw(state_.request_of(viewer, 1));
        if (!jump(viewer, changes[number])) {
          continue;
        }
        rule.land(state_.request_of(viewer));
      }
      next_change = std::min(next_change, changes[number].round);
      changes[kept] = changes[number];
      viewers[kept++] = viewers[number];
    }
    state_.viewers.resize(kept);
    changes_.resize(kept);
    next_change_ = next_change;
  }

  std::uint32_t number_of(std::uint64_t video);
  /// Puts the viewer on its `landing` in this round, and returns its next change.
  Change land(Viewer& viewer, std::uint32_t plan_id);
  /// False if the viewer leaves instead.
  bool jump(Viewer& viewer, Change& change);

  ProxyState& state_;
  Cohorts cohorts_;
  std::unordered_map<std::uint64_t, std::uint32_t> video_numbers_;
  std::vector<Plan> plans_;
  std::vector<std::uint32_t> unused_plans_;
  /// By viewer.
  std::vector<Change> changes_;
  /// With their plans.
  std::vector<std::pair<Viewer, std::uint32_t>> arriving_;
  std::uint64_t next_change_ = UINT64_MAX;
};

}  // namespace cachechain
