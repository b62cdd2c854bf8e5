#include "src/traffic/renewal_chain.hpp"

#include <algorithm>
#include <cmath>

#include <boost/math/special_functions/gamma.hpp>

namespace cachechain {
namespace {

/// A gamma law of mean 1, as its means over some ranges. The ranges are narrow near 0, since a
/// burst has many short gaps, each of which a short time may end in.
std::vector<WeightedTime> gamma_points(double variation) {
  constexpr double as_good_as_fixed = 1e-7;
  constexpr int even_parts = 48;
  constexpr int halvings = 10;
  if (variation < as_good_as_fixed) {
    return {{1, 1}};
  }
  std::vector<double> shares;
  for (int power = halvings; power > 0; --power) {
    shares.push_back(std::ldexp(1.0 / even_parts, -power));
  }
  for (int part = 1; part < even_parts; ++part) {
    shares.push_back(1.0 * part / even_parts);
  }
  shares.insert(shares.end(), {1 - 0.5 / even_parts, 1 - 0.2 / even_parts, 1});
  const double shape = 1 / variation;
  std::vector<WeightedTime> law;
  double share_below = 0;
  double mean_below = 0;
  for (const double share : shares) {
    const double mean =
        share < 1 ? boost::math::gamma_p(shape + 1, boost::math::gamma_p_inv(shape, share)) : 1;
    law.push_back({(mean - mean_below) / (share - share_below), share - share_below});
    share_below = share;
    mean_below = mean;
  }
  return law;
}

/// In the user's requests.
std::vector<WeightedTime> law_of_time(const StageList& list, double delivery) {
  std::vector<WeightedTime> law = list.law.empty() ? gamma_points(list.variation) : list.law;
  double total = 0;
  for (const WeightedTime& point : law) {
    total += point.weight;
  }
  for (auto& [time, weight] : law) {
    time *= (list.law.empty() ? list.time : 1) / delivery;
    weight /= total;
  }
  return law;
}

}  // namespace

std::array<WeightedTime, 2> two_point_law(double mean, double terms) {
  const double root = std::sqrt(terms + 1);
  return {{{mean * root * (root - 1) / terms, (1 + 1 / root) / 2},
           {mean * root * (root + 1) / terms, (1 - 1 / root) / 2}}};
}

/// The chain's matrix for one law of gaps, and what each state adds to the outcome if another
/// request follows, and if none does. Column s of each belongs to state s.
class RenewalChain::Rows {
 public:
  Rows(const RenewalChain& chain, const GapLaw& gaps)
      : chain_(chain),
        gaps_(gaps),
        moves_(Eigen::MatrixXd::Zero(chain.states_, chain.states_)),
        found_(Eigen::MatrixXd::Zero(chain.table_.lists.size(), chain.states_)),
        time_(found_),
        departures_(found_),
        last_time_(found_),
        last_departures_(found_) {
    enter(Stage::out, 0, out_state, 1);
    for (int stage = 0; stage < std::ssize(chain.stages_); ++stage) {
      const StageStates& own = chain.stages_[stage];
      enter(stage, 0, own.fresh, 1);
      for (int point = 0; own.grid >= 0 && point <= chain.cells_; ++point) {
        follow(stage, 0, point * own.cell, own.grid + point, 1);
      }
    }
  }

  /// The visits to each state during one content's life give the long run.
  Outcome outcome(const Lifetime& life) const {
    const Eigen::Index states = chain_.states_;
    const Eigen::PartialPivLU<Eigen::MatrixXd> within_phase(
        Eigen::MatrixXd::Identity(states, states) - (1 - life.phase_end) * moves_);
    Eigen::VectorXd first = Eigen::VectorXd::Zero(states);
    request_when_out(1, first);
    // By state: the requests of the whole life, and the one that ends the present phase.
    Eigen::VectorXd visits = Eigen::VectorXd::Zero(states);
    Eigen::VectorXd last = visits;
    for (int phase = 0; phase < life.phases; ++phase) {
      last = within_phase.solve(first).cwiseMax(0);
      last /= last.sum();
      visits += last / life.phase_end;
      first = moves_ * last;
    }
    const double requests = life.phases / life.phase_end;
    const Eigen::VectorXd followed = (visits - last).cwiseMax(0) / requests;
    last /= requests;
    Outcome result{found_ * followed, time_ * followed + last_time_ * last,
                   departures_ * followed + last_departures_ * last};
    for (Eigen::Index list = 0; list < result.found.size(); ++list) {
      result.held += chain_.table_.lists[list].is_ghost ? 0 : result.found[list];
    }
    return result;
  }

 private:
  using Column = Eigen::Ref<Eigen::VectorXd>;

  /// Follows a content that enters a stage `now` after its request, until it is requested again or
  /// is out.
  void enter(int stage, double now, int state, double weight) {
    if (stage == Stage::out || now >= chain_.idle_) {
      const double later = gaps_.finite_at(gaps_.longest()).ended - gaps_.finite_at(now).ended;
      request_when_out(weight * std::max(later, 0.0), moves_.col(state));
      return;
    }
    for (const auto& [time, share] : chain_.stages_[stage].times) {
      follow(stage, now, now + time, state, weight * share);
    }
  }

  /// The same for one whose time in its stage ends at `timeout`.
  void follow(int stage, double now, double timeout, int state, double weight) {
    const Stage& rule = chain_.table_.stages[stage];
    const double end = std::min(timeout, chain_.idle_);
    const GapLaw::Point before = gaps_.finite_at(now);
    const GapLaw::Point after = gaps_.finite_at(end);
    found_(rule.list, state) += weight * (after.ended - before.ended);
    time_(rule.list, state) += weight * (after.waited - before.waited);
    last_time_(rule.list, state) += weight * (end - now);
    if (after.ended > before.ended) {
      request_in(stage, now, end, timeout, weight, moves_.col(state));
    }
    if (rule.on_timeout == Stage::out || chain_.table_.stages[rule.on_timeout].list != rule.list) {
      departures_(rule.list, state) += weight * std::max(1 - after.ended, 0.0);
      last_departures_(rule.list, state) += weight;
    }
    enter(rule.on_timeout, end, state, weight);
  }

  void request_when_out(double weight, Column next) const {
    const double enters = chain_.delivery_ * chain_.table_.admission;
    next[chain_.stages_.front().fresh] += weight * enters;
    next[out_state] += weight * (1 - enters);
  }

  /// The requests that come between `start` and `end`, in a stage whose time ends at `timeout`.
  void request_in(int stage, double start, double end, double timeout, double weight,
                  Column next) const {
    const Stage& rule = chain_.table_.stages[stage];
    const StageStates& own = chain_.stages_[stage];
    const StageStates& target = chain_.stages_[rule.on_request];
    const double arriving = weight * chain_.delivery_;
    const double lost = weight - arriving;
    GapLaw::Point before = gaps_.finite_at(start);
    if (own.is_memoryless) {
      const double requested = gaps_.finite_at(end).ended - before.ended;
      next[target.fresh] += arriving * requested;
      next[own.fresh] += lost * requested;
      return;
    }
    if (rule.restarts) {
      next[target.fresh] += arriving * (gaps_.finite_at(end).ended - before.ended);
    }
    if (rule.restarts && chain_.delivery_ == 1) {
      return;
    }
    const auto add_at = [&](int point, double probability) {
      if (!rule.restarts) {
        next[target.grid + point] += arriving * probability;
      }
      if (chain_.delivery_ < 1) {
        next[own.grid + point] += lost * probability;
      }
    };
    end = std::min(end, gaps_.longest());
    int point = std::clamp(static_cast<int>((timeout - start) / own.cell), 0, chain_.cells_ - 1);
    for (; point >= 0 && start < end; --point) {
      // The time that is left then lies between this point and the next.
      const double at_point = timeout - point * own.cell;
      const double stop = std::clamp(at_point, start, end);
      const GapLaw::Point after = gaps_.finite_at(stop);
      const double probability = after.ended - before.ended;
      const double mean_beyond_point = (at_point - stop) * probability +
                                       (stop - start) * (1 - before.ended) -
                                       (after.waited - before.waited);
      const double above = std::max(std::min(mean_beyond_point / own.cell, probability), 0.0);
      add_at(point, probability - above);
      add_at(point + 1, above);
      start = stop;
      before = after;
    }
  }

  const RenewalChain& chain_;
  const GapLaw& gaps_;
  Eigen::MatrixXd moves_;
  Eigen::MatrixXd found_;
  Eigen::MatrixXd time_;
  Eigen::MatrixXd departures_;
  Eigen::MatrixXd last_time_;
  Eigen::MatrixXd last_departures_;
};

RenewalChain::RenewalChain(const StageTable& table, double delivery, double idle, int cells)
    : table_(table), delivery_(delivery), idle_(idle), cells_(cells) {
  for (int stage = 0; stage < std::ssize(table.stages); ++stage) {
    const StageList& list = table.lists[table.stages[stage].list];
    StageStates own{.fresh = states_++,
                    .times = law_of_time(list, delivery),
                    .is_memoryless = list.law.empty() && list.variation == 1};
    own.cell = std::ranges::max(own.times, {}, &WeightedTime::time).time / cells;
    const auto enters_with_old_timer = [&](const Stage& other) {
      return other.on_request == stage && !other.restarts;
    };
    if (!own.is_memoryless &&
        (delivery < 1 || std::ranges::any_of(table.stages, enters_with_old_timer))) {
      own.grid = states_;
      states_ += cells + 1;
    }
    stages_.push_back(std::move(own));
  }
}

RenewalChain::Outcome RenewalChain::solve(const TrafficClass& content) const {
  return Rows(*this, content.gaps).outcome(content.life);
}

}  // namespace cachechain
