#pragma once

#include <unordered_map>
#include <vector>

#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// Who is watching: it admits viewers, and knows when each will next jump or leave.
class Roster {
 public:
  explicit Roster(ProxyState& state) : state_(state) {}

  void admit(const Viewing& viewing);

  /// Step 1 of a round. Tells a `ProxyPolicy` of each viewer who leaves or jumps.
  template <class Rule>
  void begin_round(Rule& rule) {
    if (state_.round >= next_change_) {
      next_change_ = UINT64_MAX;
      std::size_t kept = 0;
      for (Viewer viewer : state_.viewers) {
        if (changes_[viewer.plan] <= state_.round) {
          --viewer.block;
          rule.withdraw(viewer);
          if (!jump(viewer)) {
            continue;
          }
          rule.land(viewer);
        }
        next_change_ = std::min(next_change_, changes_[viewer.plan]);
        state_.viewers[kept++] = viewer;
      }
      state_.viewers.resize(kept);
    }
    for (const Viewer& viewer : arriving_) {
      plans_[viewer.plan].arrival = state_.round;
      plan_change(viewer);
      next_change_ = std::min(next_change_, changes_[viewer.plan]);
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

  std::uint32_t number_of(std::uint64_t video);
  void plan_change(const Viewer& viewer);
  /// False if the viewer leaves instead.
  bool jump(Viewer& viewer);

  ProxyState& state_;
  std::unordered_map<std::uint64_t, std::uint32_t> video_numbers_;
  std::vector<Plan> plans_;
  /// By plan: the round in which the viewer jumps or is gone.
  std::vector<std::uint64_t> changes_;
  std::vector<std::uint32_t> unused_plans_;
  std::vector<Viewer> arriving_;
  std::uint64_t next_change_ = UINT64_MAX;
};

}  // namespace cachechain
