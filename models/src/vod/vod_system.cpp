#include "cachechain/models/vod_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "models/vod/proxy_run.hpp"

namespace cachechain {
namespace {

void check_audience(const Audience& audience) {
  const double least_gap = audience.arrivals == Audience::Arrivals::bernoulli ? 1 : 1e-6;
  if (!(audience.gap.value() >= least_gap && audience.gap.value() <= 1e6)) {
    throw BadInput(fmt::format("the gap {} must be from {} to 1e6 rounds for these arrivals",
                               audience.gap.text(), least_gap));
  }
  Audience::Retention before{-1, 1};
  for (const Audience::Retention& point : audience.abandonment) {
    if (!(point.after > before.after && point.after >= 0 && point.after <= 1 &&
          point.watching >= 0 && point.watching <= before.watching)) {
      throw BadInput(fmt::format(
          "the abandonment curve's point {}:{} is out of order; the share of the video must rise "
          "and the share still watching fall, both within 0 to 1",
          point.after, point.watching));
    }
    before = point;
  }
  if (!(audience.jump_length >= 1 && audience.jump_length <= 1e9)) {
    throw BadInput(
        fmt::format("the jump length {} must be from 1 to 1e9 blocks", audience.jump_length));
  }
  if (viewing_speed(audience) < 0.05) {
    throw BadInput(format_message(
        "viewers would jump back about as fast as they watch, and never finish; lower {} or {}",
        Remedy{"jump-rate"}, Remedy{"jump-length"}));
  }
}

void check_workload(const Workload& workload, std::uint32_t blocks) {
  if (workload.empty() || !std::ranges::is_sorted(workload, {}, &Viewing::arrival)) {
    throw BadInput("a workload needs at least one viewer, and its viewers in order of arrival");
  }
  for (const Viewing& viewing : workload) {
    std::uint64_t after = 0;
    for (const Viewing::Jump& jump : viewing.jumps) {
      if (jump.after <= std::exchange(after, jump.after) || jump.block >= blocks) {
        throw BadInput(
            fmt::format("viewer {} jumps to block {} after {} rounds; jumps must be in order, "
                        "after round 0, and to a block below {}",
                        viewing.viewer, jump.block, jump.after, blocks));
      }
    }
    if (std::max({viewing.arrival, viewing.duration, after}) > last_possible_round) {
      throw BadInput(fmt::format("viewer {} has a round beyond {}", viewing.viewer,
                                 grouped(last_possible_round)));
    }
  }
}

}  // namespace

double viewing_speed(const Audience& audience) {
  return 1 + audience.jump_rate.value() * audience.jump_length *
                 (2 * audience.jump_forward.value() - 1);
}

VodSystem::VodSystem(Proxy proxy, Audience audience, std::optional<Rounds> rounds)
    : proxy_(proxy),
      audience_(std::make_shared<const Audience>(std::move(audience))),
      rounds_(rounds) {
  audience_->popularity.require_listable();
  settle();
}

VodSystem::VodSystem(Proxy proxy, Workload workload, std::optional<Rounds> rounds)
    : proxy_(proxy),
      workload_(std::make_shared<const Workload>(std::move(workload))),
      rounds_(rounds) {
  settle();
}

VodSystem VodSystem::with(const Proxy& proxy) const {
  VodSystem other = *this;
  other.proxy_ = proxy;
  other.settle();
  return other;
}

void VodSystem::settle() {
  if (proxy_.blocks < 1 || proxy_.blocks > 100'000'000) {
    throw BadInput(fmt::format("a video has 1 to 100,000,000 blocks, not {}", proxy_.blocks));
  }
  if (proxy_.window == 0) {
    throw BadInput("a window of 0 blocks is empty; give 1 or more");
  }
  const std::optional<std::uint32_t> usual = usual_window(proxy_.policy);
  proxy_.window = usual ? std::optional(proxy_.window.value_or(*usual)) : std::nullopt;
  if (rounds_ && (rounds_->first > rounds_->last || rounds_->last > last_possible_round)) {
    throw BadInput(fmt::format("the rounds {}:{} must be FIRST:LAST in rising order, up to {}",
                               rounds_->first, rounds_->last, grouped(last_possible_round)));
  }
  if (audience_) {
    check_audience(*audience_);
  } else {
    check_workload(*workload_, proxy_.blocks);
  }
}

}  // namespace cachechain
