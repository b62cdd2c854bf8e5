#include "src/approximation/stages/stage_chain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cachechain {

StageChain::StageChain(const StageTable& table, FetchTimes fetches)
    : table_(table),
      fetches_(std::move(fetches)),
      moves_(table.stages.size() + 1, table.stages.size() + 1),
      stays_(moves_.rows()),
      visits_(moves_.rows()),
      departing_(moves_.rows()),
      list_shares_(table.lists.size()),
      acted_shares_(table.lists.size()) {}

void StageChain::solve(double q, std::size_t group) {
  q_ = q;
  moves_.setZero();
  stays_.setZero();
  departing_.setZero();
  moves_(0, 1) = 1;
  const std::span<const double> entries = table_.entries_of(group);
  for (std::size_t stage = 1; stage < entries.size(); ++stage) {
    moves_(0, stage + 1) = entries[stage];
    moves_(0, 1) -= entries[stage];
  }
  // Each request that the policy acts on as a miss is followed by a fetch.
  const double per_miss = 1 + q * fetches_.mean;
  stays_[0] = per_miss / table_.admission;
  for (int stage = 0; stage < std::ssize(table_.stages); ++stage) {
    if (fetches_.mean > 0 && table_.lists[table_.stages[stage].list].is_ghost) {
      add_moves_from_ghost(stage);
    } else {
      add_moves_from(stage);
    }
  }
  find_visits();
  std::ranges::fill(list_shares_, 0);
  std::ranges::fill(acted_shares_, 0);
  miss_ = visits_[0] * stays_[0];
  for (std::size_t stage = 0; stage < table_.stages.size(); ++stage) {
    const int l = table_.stages[stage].list;
    const StageList& list = table_.lists[l];
    const double share = visits_[stage + 1] * stays_[stage + 1];
    const double acted_on = list.is_ghost ? share / per_miss : share;
    acted_shares_[l] += acted_on;
    list_shares_[l] += acted_on;
    if (list.is_ghost) {
      miss_ += share;
      for (const double fetch : fetches_.values) {
        list_shares_[l] +=
            visits_[stage + 1] * q * std::min(fetch, list.time) / fetches_.values.size();
      }
    }
  }
}

// The policy finds a ghost only if the fetch ends before the list's time T does. So the request
// must come within T − D, and for the last D the ghost takes room to no purpose.
void StageChain::add_moves_from_ghost(int stage) {
  const Stage& ghost = table_.stages[stage];
  double in_time = 0;
  double too_late = 0;
  for (const double fetch : fetches_.values) {
    const double requests = std::clamp(q_ * (table_.lists[ghost.list].time - fetch), 0.0, 150.0);
    in_time -= std::expm1(-requests) / fetches_.values.size();
    too_late += std::exp(-requests) / fetches_.values.size();
  }
  const int from = stage + 1;
  moves_(from, ghost.on_request + 1) += in_time;
  moves_(from, ghost.on_timeout + 1) += too_late;
  departing_[from] = too_late;
  stays_[from] = in_time * (1 + q_ * fetches_.mean);
}

// The number of requests before the timer ends is Poisson for a fixed time, and negative binomial
// for a gamma time. The loop takes them one by one, until one restarts the timer or no further one
// changes the stage.
void StageChain::add_moves_from(int stage) {
  const StageList& list = table_.lists[table_.stages[stage].list];
  const double mean = q_ * list.time;
  const double v = list.variation;
  // No probability may underflow, or the chain would fall apart. e^−150 is as good as 0.
  const double log_none = -std::min(v > 0 ? std::log1p(v * mean) / v : mean, 150.0);
  const int from = stage + 1;
  double exactly = std::exp(log_none);
  double at_least = 1;
  for (int requests = 0;; ++requests) {
    const Stage& now = table_.stages[stage];
    const auto time_ends_with = [&](double probability) {
      moves_(from, now.on_timeout + 1) += probability;
      if (now.on_timeout == Stage::out || table_.stages[now.on_timeout].list != now.list) {
        departing_[from] += probability;
      }
    };
    if (!now.restarts && now.on_request == stage) {
      time_ends_with(at_least);
      stays_[from] = mean;
      return;
    }
    time_ends_with(exactly);
    at_least = requests == 0 ? -std::expm1(log_none) : std::max(at_least - exactly, 0.0);
    stays_[from] += at_least;
    if (now.restarts) {
      moves_(from, now.on_request + 1) += at_least;
      return;
    }
    exactly *= std::min(mean / (1 + v * mean), 150.0) * (1 + v * requests) / (requests + 1);
    stage = now.on_request;
  }
}

// The elimination of Grassmann, Taksar and Heyman. It never subtracts, so tiny probabilities keep
// their accuracy.
void StageChain::find_visits() {
  reduced_ = moves_;
  for (Eigen::Index last = reduced_.rows() - 1; last > 0; --last) {
    const double leaving = reduced_.row(last).head(last).sum();
    for (Eigen::Index from = 0; from < last; ++from) {
      if (reduced_(from, last) > 0) {
        reduced_(from, last) /= leaving;
        reduced_.row(from).head(last) += reduced_(from, last) * reduced_.row(last).head(last);
      }
    }
  }
  visits_[0] = 1;
  for (Eigen::Index state = 1; state < visits_.size(); ++state) {
    visits_[state] = visits_.head(state).dot(reduced_.col(state).head(state));
    if (visits_[state] > 1) {
      visits_.head(state + 1) /= visits_[state];
    }
  }
  visits_ /= visits_.dot(stays_);
}

double StageChain::departures_from(std::size_t list) const {
  double rate = 0;
  for (std::size_t stage = 0; stage < table_.stages.size(); ++stage) {
    if (std::cmp_equal(table_.stages[stage].list, list)) {
      rate += visits_[stage + 1] * departing_[stage + 1];
    }
  }
  return rate;
}

// A cut splits the states into those up to some state and those after it. If the two sides have the
// shares a and b of the time, and the content crosses forwards at the rate f, they even out in the
// time a b / f. The slowest cut is taken.
double StageChain::relaxation_time() const {
  const Eigen::VectorXd shares = visits_.cwiseProduct(stays_);
  double slowest = 0;
  for (Eigen::Index before = 1; before < shares.size(); ++before) {
    const Eigen::Index after = shares.size() - before;
    const double crossings =
        visits_.head(before).dot(moves_.topRightCorner(before, after).rowwise().sum());
    if (crossings > 0) {
      slowest = std::max(slowest, shares.head(before).sum() * shares.tail(after).sum() / crossings);
    }
  }
  return slowest / q_;
}

}  // namespace cachechain
