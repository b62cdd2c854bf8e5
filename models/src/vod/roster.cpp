#include "src/vod/roster.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/memory_limit.hpp"
#include "base/text.hpp"

namespace cachechain {

double proxy_bytes(const Proxy& proxy, double videos, double viewers) {
  const double blocks = videos * proxy.blocks;
  return blocks > UINT32_MAX / 2
             ? std::max(24 * blocks, 2 * memory_limit())
             : 24 * blocks + 100 * videos + 150 * std::min<double>(blocks, proxy.capacity) +
                   250 * viewers;
}

std::uint32_t Roster::number_of(std::uint64_t video) {
  const auto [entry, fresh] = video_numbers_.try_emplace(video, state_.video_ids.size());
  if (fresh) {
    state_.video_ids.push_back(video);
    const std::size_t words = state_.blocks() / 64 + 1;
    if (words > state_.held.capacity()) {
      require_memory(proxy_bytes(state_.proxy, state_.video_ids.size(), plans_.size()),
                     fmt::format("a proxy with {} videos of {} blocks",
                                 grouped(state_.video_ids.size()), grouped(state_.proxy.blocks)),
                     "use fewer videos or blocks");
      state_.held.reserve(2 * words);
    }
    state_.held.resize(words);
  }
  return entry->second;
}

void Roster::admit(const Viewing& viewing) {
  if (unused_plans_.empty()) {
    unused_plans_.push_back(plans_.size());
    plans_.emplace_back();
  }
  const std::uint32_t video = number_of(viewing.video);
  arriving_.emplace_back(Viewer{.video = video, .landing = state_.first_block(video)},
                         unused_plans_.back());
  Plan& plan = plans_[unused_plans_.back()];
  unused_plans_.pop_back();
  plan.duration = viewing.duration == 0 ? 4 * last_possible_round : viewing.duration;
  plan.jumps.assign(viewing.jumps.rbegin(), viewing.jumps.rend());
}

Roster::Change Roster::land(Viewer& viewer, std::uint32_t plan_id) {
  viewer.lead = viewer.landing - state_.round;
  cohorts_.join(viewer);
  const Plan& plan = plans_[plan_id];
  const std::uint64_t planned =
      plan.jumps.empty() ? plan.duration : std::min(plan.duration, plan.jumps.back().after);
  return {std::min(plan.arrival + planned,
                   state_.round + state_.proxy.blocks - state_.request_of(viewer).position),
          plan_id};
}

bool Roster::jump(Viewer& viewer, Change& change) {
  Plan& plan = plans_[change.plan];
  const std::uint64_t watched = state_.round - plan.arrival;
  if (watched >= plan.duration || plan.jumps.empty() || plan.jumps.back().after != watched) {
    unused_plans_.push_back(change.plan);
    return false;
  }
  viewer.landing = state_.first_block(viewer.video) + plan.jumps.back().block;
  plan.jumps.pop_back();
  change = land(viewer, change.plan);
  return true;
}

}  // namespace cachechain
