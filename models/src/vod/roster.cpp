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
    const std::size_t blocks = state_.video_ids.size() * state_.proxy.blocks;
    if (blocks > state_.blocks.capacity()) {
      require_memory(proxy_bytes(state_.proxy, state_.video_ids.size(), plans_.size()),
                     fmt::format("a proxy with {} videos of {} blocks",
                                 grouped(state_.video_ids.size()), grouped(state_.proxy.blocks)),
                     "use fewer videos or blocks");
      // Growing by doubling from one video would touch twice the pages. Untouched ones cost
      // nothing.
      state_.blocks.reserve(std::max(
          2 * blocks,
          static_cast<std::size_t>(std::min({128.0 * blocks, memory_limit() / 256, 1e6}))));
    }
    state_.blocks.resize(blocks);
  }
  return entry->second;
}

void Roster::admit(const Viewing& viewing) {
  if (unused_plans_.empty()) {
    unused_plans_.push_back(plans_.size());
    plans_.emplace_back();
    changes_.emplace_back();
  }
  const std::uint32_t video = number_of(viewing.video);
  arriving_.push_back(
      {.block = state_.first_block(video), .video = video, .plan = unused_plans_.back()});
  Plan& plan = plans_[unused_plans_.back()];
  unused_plans_.pop_back();
  plan.duration = viewing.duration == 0 ? 4 * last_possible_round : viewing.duration;
  plan.jumps.assign(viewing.jumps.rbegin(), viewing.jumps.rend());
}

void Roster::plan_change(const Viewer& viewer) {
  const Plan& plan = plans_[viewer.plan];
  const std::uint64_t planned =
      plan.jumps.empty() ? plan.duration : std::min(plan.duration, plan.jumps.back().after);
  changes_[viewer.plan] = std::min(plan.arrival + planned,
                                   state_.round + state_.proxy.blocks - state_.position(viewer));
}

bool Roster::jump(Viewer& viewer) {
  Plan& plan = plans_[viewer.plan];
  const std::uint64_t watched = state_.round - plan.arrival;
  if (watched >= plan.duration || plan.jumps.empty() || plan.jumps.back().after != watched) {
    unused_plans_.push_back(viewer.plan);
    return false;
  }
  viewer.block = state_.first_block(viewer.video) + plan.jumps.back().block;
  viewer.has_landed = true;
  plan.jumps.pop_back();
  plan_change(viewer);
  return true;
}

}  // namespace cachechain
