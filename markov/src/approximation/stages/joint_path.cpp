#include "src/approximation/stages/joint_path.hpp"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <numeric>
#include <utility>

#include "base/task.hpp"

namespace cachechain {
namespace {

/// The midpoints of 256 equally likely parts of a gamma law, scaled to have this mean.
std::vector<double> gamma_quantiles(double mean, double variation) {
  constexpr std::size_t parts = 256;
  constexpr double as_good_as_fixed = 1e-7;
  if (variation < as_good_as_fixed || std::isinf(mean)) {
    return {mean};
  }
  std::vector<double> times(parts);
  for (std::size_t part = 0; part < parts; ++part) {
    times[part] = boost::math::gamma_p_inv(1 / variation, (part + 0.5) / parts);
  }
  const double scale = mean * parts / std::accumulate(times.begin(), times.end(), 0.0);
  for (double& time : times) {
    time *= scale;
  }
  return times;
}

}  // namespace

LossyTable::LossyTable(StageTable fitted, double delivery_probability, std::size_t partner_cache)
    : table(std::move(fitted)),
      delivery(delivery_probability),
      partner(partner_cache),
      times(table.lists.size()) {
  for (std::size_t list = 0; list < times.size(); ++list) {
    set_jitter(list, 0);
  }
}

void LossyTable::set_jitter(std::size_t list, double variation) {
  const StageList& own = table.lists[list];
  times[list] = gamma_quantiles(own.time / delivery, std::max(own.variation, variation));
}

JointPath::JointPath(std::span<const LossyTable> caches, double q, std::uint64_t stream)
    : caches_(caches), q_(q), draws_(stream), places_(caches.size()) {}

PathMeans JointPath::follow(std::size_t requests) {
  PathMeans means{.absences = std::vector<double>(caches_.size())};
  for (const LossyTable& cache : caches_) {
    means.timeouts.emplace_back(cache.table.lists.size());
  }
  const double share = 1.0 / requests;
  for (std::size_t done = 0; done < requests; ++done) {
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      const Place& partner = places_[caches_[k].partner];
      places_[k].is_in_step =
          places_[k].since == partner.since && places_[k].stage == partner.stage;
    }
    now_ += draws_.exponential();
    // Given who holds the content, the chance of a user miss is known and need not be drawn.
    double unanswered = share;
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      end_timers(k, means.timeouts[k], share);
      const StageTable& table = caches_[k].table;
      const int stage = places_[k].stage;
      if (stage == Stage::out || table.lists[table.stages[stage].list].is_ghost) {
        means.absences[k] += share;
      } else {
        unanswered *= 1 - caches_[k].delivery;
      }
      request(k);
    }
    means.user_miss += unanswered;
  }
  advance_task(requests);
  return means;
}

void JointPath::start_timer(std::size_t k, int stage, double at) {
  places_[k].stage = stage;
  places_[k].timeout = HUGE_VAL;
  if (stage != Stage::out) {
    const std::vector<double>& times = caches_[k].times[caches_[k].table.stages[stage].list];
    places_[k].timeout = at + q_ * times[static_cast<std::size_t>(draws_.uniform() * times.size())];
  }
}

void JointPath::end_timers(std::size_t k, std::vector<Timeouts>& timeouts, double share) {
  const Place& place = places_[k];
  while (place.timeout <= now_) {
    const Stage& stage = caches_[k].table.stages[place.stage];
    timeouts[stage.list].all += share;
    timeouts[stage.list].out_of_step += place.is_in_step ? 0 : share;
    start_timer(k, stage.on_timeout, place.timeout);
  }
}

void JointPath::request(std::size_t k) {
  const StageTable& table = caches_[k].table;
  Place& place = places_[k];
  const bool is_out = place.stage == Stage::out;
  if (draws_.uniform() >= caches_[k].delivery * (is_out ? table.admission : 1)) {
    return;
  }
  const int next = is_out ? 0 : table.stages[place.stage].on_request;
  if (is_out || table.stages[place.stage].restarts) {
    start_timer(k, next, now_);
    place.since = now_;
  } else {
    place.stage = next;
  }
}

}  // namespace cachechain
