#include "src/traffic/renewal_chain.hpp"

#include <algorithm>
#include <cmath>

#include "src/approximation/stages/table_place.hpp"

namespace cachechain {

/// The chain's matrix for one law of gaps, and what each state's gap adds to the outcome. Column s
/// of each belongs to state s.
class RenewalChain::Rows {
 public:
  Rows(const RenewalChain& chain, const GapLaw& gaps)
      : chain_(chain),
        gaps_(gaps),
        moves_(Eigen::MatrixXd::Zero(chain.states_, chain.states_)),
        found_(Eigen::MatrixXd::Zero(chain.table_.lists.size(), chain.states_)),
        time_(found_),
        departures_(found_) {
    follow(Stage::out, 0, out_state, 1);
    for (int stage = 0; stage < std::ssize(chain.stages_); ++stage) {
      const StageStates& own = chain.stages_[stage];
      for (const double time : own.times) {
        follow(stage, time, own.fresh, 1.0 / own.times.size());
      }
      for (int point = 0; own.grid >= 0 && point <= chain.cells_; ++point) {
        follow(stage, point * own.cell, own.grid + point, 1);
      }
    }
  }

  /// The visits to each state during one content's life give the long run.
  Outcome outcome() && {
    Eigen::VectorXd first = Eigen::VectorXd::Zero(chain_.states_);
    request_when_out(1, first);
    moves_.diagonal().array() -= 1;
    Eigen::VectorXd visits = Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>>(moves_).solve(-first);
    visits = visits.cwiseMax(0) / visits.cwiseMax(0).sum();
    Outcome result{found_ * visits, time_ * visits, departures_ * visits};
    for (Eigen::Index list = 0; list < result.found.size(); ++list) {
      result.held += chain_.table_.lists[list].is_ghost ? 0 : result.found[list];
    }
    return result;
  }

 private:
  using Column = Eigen::Ref<Eigen::VectorXd>;

  /// Follows a content that has `left` of its time in a stage, until it is requested or out.
  void follow(int stage, double left, int state, double weight) {
    double now = 0;
    GapLaw::Point before;
    while (stage != Stage::out && now < chain_.idle_) {
      const Stage& rule = chain_.table_.stages[stage];
      const double timeout = now + left;
      const double end = std::min(timeout, chain_.idle_);
      const GapLaw::Point after = gaps_.at(end);
      found_(rule.list, state) += weight * (after.ended - before.ended);
      time_(rule.list, state) += weight * (after.waited - before.waited);
      if (after.ended > before.ended) {
        request_in(stage, now, end, timeout, weight, moves_.col(state));
      }
      stage = rule.on_timeout;
      if (stage == Stage::out || chain_.table_.stages[stage].list != rule.list) {
        departures_(rule.list, state) += weight * (1 - after.ended);
      }
      left = stage == Stage::out ? 0 : chain_.stages_[stage].mean_time;
      now = end;
      before = after;
    }
    request_when_out(weight * std::max(gaps_.at(gaps_.longest()).ended - before.ended, 0.0),
                     moves_.col(state));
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
    GapLaw::Point before = gaps_.at(start);
    if (rule.restarts) {
      next[target.fresh] += arriving * (gaps_.at(end).ended - before.ended);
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
      const GapLaw::Point after = gaps_.at(stop);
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
};

RenewalChain::RenewalChain(const StageTable& table, double delivery, double idle, int cells)
    : table_(table), delivery_(delivery), idle_(idle), cells_(cells) {
  for (int stage = 0; stage < std::ssize(table.stages); ++stage) {
    const StageList& list = table.lists[table.stages[stage].list];
    StageStates own{.fresh = states_++,
                    .times = gamma_quantiles(list.time / delivery, list.variation),
                    .mean_time = list.time / delivery};
    own.cell = own.times.back() / cells;
    const auto enters_with_old_timer = [&](const Stage& other) {
      return other.on_request == stage && !other.restarts;
    };
    if (delivery < 1 || std::ranges::any_of(table.stages, enters_with_old_timer)) {
      own.grid = states_;
      states_ += cells + 1;
    }
    stages_.push_back(std::move(own));
  }
}

RenewalChain::Outcome RenewalChain::solve(const GapLaw& gaps) const {
  return Rows(*this, gaps).outcome();
}

}  // namespace cachechain
