#include "montecarlo/vod/viewer_source.hpp"

#include <boost/random/exponential_distribution.hpp>
#include <cmath>

#include "models/vod/proxy_run.hpp"

namespace cachechain {
namespace {

/// The number of trials up to the first success.
std::uint64_t trials_until(double success, Stream& stream) {
  if (success >= 1) {
    return 1;
  }
  const double trials =
      boost::random::exponential_distribution<double>()(stream) / -std::log1p(-success);
  return 1 + static_cast<std::uint64_t>(std::min<double>(trials, last_possible_round));
}

}  // namespace

ViewerSource::ViewerSource(const VodSystem& system, const AliasTable* videos,
                           const Streams& streams)
    : system_(system),
      videos_(videos),
      choices_(streams(Purpose::requests)),
      times_(streams(Purpose::request_times)),
      behaviour_(streams(Purpose::behaviour)),
      gaps_(system.audience() != nullptr ? system.audience()->gap.value() : 1) {
  advance();
}

void ViewerSource::advance() {
  if (const Workload* workload = system_.workload()) {
    next_ = count_ < workload->size() ? &(*workload)[count_++] : nullptr;
    return;
  }
  drawn_.arrival = draw_arrival();
  drawn_.viewer = count_++;
  drawn_.video = (*videos_)(choices_());
  drawn_.duration = draw_duration();
  draw_jumps();
  next_ = &drawn_;
}

std::uint64_t ViewerSource::draw_arrival() {
  const Audience& audience = *system_.audience();
  switch (audience.arrivals) {
    case Audience::Arrivals::poisson_gaps:
      return drawn_.arrival + gaps_(times_);
    case Audience::Arrivals::bernoulli:
      return drawn_.arrival + trials_until(1 / audience.gap.value(), times_) -
             (count_ == 0 ? 1 : 0);
    default:
      clock_ += audience.gap.value() * boost::random::exponential_distribution<double>()(times_);
      return static_cast<std::uint64_t>(clock_);
  }
}

std::uint64_t ViewerSource::draw_duration() {
  const std::vector<Audience::Retention>& curve = system_.audience()->abandonment;
  const double patience = curve.empty() ? 0 : behaviour_.uniform();
  Audience::Retention before;
  for (const Audience::Retention& point : curve) {
    if (point.watching <= patience) {
      const double share =
          std::lerp(before.after, point.after,
                    (before.watching - patience) / (before.watching - point.watching));
      return static_cast<std::uint64_t>(std::max(std::ceil(share * system_.proxy().blocks), 1.0));
    }
    before = point;
  }
  return 0;
}

// A jump past the end finishes the viewing, and one before the beginning lands on it.
void ViewerSource::draw_jumps() {
  const Audience& audience = *system_.audience();
  const std::uint64_t blocks = system_.proxy().blocks;
  drawn_.jumps.clear();
  for (std::uint64_t watched = 0, block = 0; audience.jump_rate.value() > 0;) {
    const std::uint64_t stretch = trials_until(audience.jump_rate.value(), behaviour_);
    watched += stretch;
    block += stretch;
    if (block >= blocks || (drawn_.duration > 0 && watched >= drawn_.duration)) {
      return;
    }
    const std::uint64_t length = trials_until(1 / audience.jump_length, behaviour_);
    block = behaviour_.chance(audience.jump_forward.value()) ? block + length
                                                             : block - std::min(block, length);
    if (block >= blocks) {
      drawn_.duration = watched;
      return;
    }
    drawn_.jumps.push_back({watched, static_cast<std::uint32_t>(block)});
  }
}

double requests_per_round(const VodSystem& system) {
  const Audience& audience = *system.audience();
  double watched = 0;
  Audience::Retention before;
  for (const Audience::Retention& point : audience.abandonment) {
    watched += (point.after - before.after) * (point.watching + before.watching) / 2;
    before = point;
  }
  watched += (1 - before.after) * before.watching;
  return std::max(watched * system.proxy().blocks / viewing_speed(audience), 1.0) /
         audience.gap.value();
}

}  // namespace cachechain
