#include "src/approximation/stages/joint_path.hpp"

#include <cmath>

#include "base/task.hpp"

namespace cachechain {

JointPath::JointPath(std::span<const LossyTable> caches, double q, std::uint64_t stream)
    : caches_(caches), draws_(stream) {
  for (const LossyTable& cache : caches) {
    TablePlace& place = places_.emplace_back(Place{{cache, q}}).in_table;
    // Lossy caches take very long to drift apart under a time to live, so they start apart.
    if (cache.erasure.ttl < HUGE_VAL && cache.delivery < 1) {
      while (!place.is_held()) {
        place.request(draws_);
      }
      place.shorten_life(draws_.uniform());
    }
  }
}

PathMeans JointPath::follow(std::size_t requests) {
  PathMeans means{.absences = std::vector<double>(caches_.size())};
  for (const LossyTable& cache : caches_) {
    means.timeouts.emplace_back(cache.table.lists.size());
  }
  const double share = 1.0 / requests;
  const double invalidations = caches_.front().erasure.invalidations;
  for (std::size_t done = 0; done < requests; ++done) {
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      const Place& partner = places_[caches_[k].partner];
      places_[k].is_in_step = places_[k].since == partner.since &&
                              places_[k].in_table.stage() == partner.in_table.stage();
    }
    const double invalidated =
        invalidations > 0 ? now_ + draws_.exponential() / invalidations : HUGE_VAL;
    now_ += draws_.exponential();
    // Given who holds the content, the chance of a user miss is known and need not be drawn.
    double unanswered = share;
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      Place& place = places_[k];
      run_until_now(place, invalidated, means.timeouts[k], share);
      if (place.in_table.is_held()) {
        unanswered *= 1 - caches_[k].delivery;
      } else {
        means.absences[k] += share;
      }
      if (place.in_table.request(draws_)) {
        place.since = now_;
      }
    }
    means.user_miss += unanswered;
  }
  advance_task(requests);
  return means;
}

void JointPath::run_until_now(Place& place, double invalidated, std::vector<Timeouts>& timeouts,
                              double share) {
  using End = TablePlace::End;
  place.in_table.run_until(now_, invalidated, draws_, [&](int list, double /*time*/, End end) {
    if (end == End::goes_round || end == End::departs) {
      timeouts[list].all += share;
      timeouts[list].out_of_step += place.is_in_step ? 0 : share;
    }
  });
}

}  // namespace cachechain
