#include "src/chain/slow_moves.hpp"

#include <algorithm>
#include <utility>

#include "markov/chain/classes.hpp"

namespace cachechain {
namespace {

/// A move is quick if it has this share of the weight of its state's likeliest.
constexpr double quick_share = 0.03;
/// Groups are weakly coupled if at most this share of all moves cross between them.
constexpr double weak_coupling = 1e-3;
constexpr std::size_t most_groups = 1000;

Rows<double> quick_moves(const Rows<double>& rows) {
  Rows<double> quick;
  for (StateId state = 0; state < rows.size(); ++state) {
    double most = 0;
    for (const std::size_t e : rows.entries(state)) {
      most = std::max(most, rows.weights[e]);
    }
    for (const std::size_t e : rows.entries(state)) {
      if (rows.weights[e] >= quick_share * most) {
        quick.add(rows.targets[e], rows.weights[e]);
      }
    }
    quick.end_row();
  }
  return quick;
}

/// A group is a closed class of the quick moves, with states that lead to it. Empty if that fails.
std::vector<StateId> groups_of(const Rows<double>& quick, Classes classes) {
  std::vector<StateId>& group = classes.class_of;
  for (int pass = 0; pass < 100 && !classes.transient.empty(); ++pass) {
    std::erase_if(classes.transient, [&](StateId state) {
      double most = 0;
      for (const std::size_t e : quick.entries(state)) {
        if (group[quick.targets[e]] != Classes::none && quick.weights[e] > most) {
          most = quick.weights[e];
          group[state] = group[quick.targets[e]];
        }
      }
      return most > 0;
    });
  }
  return classes.transient.empty() ? group : std::vector<StateId>();
}

// Moving mass along never subtracts, so even tiny probabilities come out about right.
Vector settled_from(const Rows<double>& rows, const Classes& classes) {
  Vector passing = Vector::Zero(rows.size());
  for (const std::vector<StateId>& states : classes.closed) {
    std::ranges::for_each(states, [&](StateId state) { passing[state] = 1.0 / states.size(); });
  }
  Vector time = Vector::Zero(rows.size());
  constexpr int sweeps = 80;
  Task task("weighing rare moves", sweeps);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    task.advance();
    time *= 0.5;
    for (StateId state = 0; state < rows.size(); ++state) {
      double outflow = 0;
      for (const std::size_t e : rows.entries(state)) {
        outflow += rows.weights[e];
      }
      const double stay = std::exchange(passing[state], 0) / outflow;
      time[state] += stay;
      for (const std::size_t e : rows.entries(state)) {
        passing[rows.targets[e]] += stay * rows.weights[e];
      }
    }
  }
  return time;
}

}  // namespace

std::optional<SlowMoves> SlowMoves::of(const Rows<double>& rows) {
  const Rows<double> quick = quick_moves(rows);
  const Classes classes = find_classes(quick);
  const std::size_t count = classes.closed.size();
  SlowMoves slow;
  if (count > 1 && count <= most_groups) {
    slow.group_ = groups_of(quick, classes);
  }
  if (slow.group_.empty()) {
    return std::nullopt;
  }
  slow.share_ = settled_from(rows, classes);
  Vector totals = Vector::Zero(count);
  for (StateId state = 0; state < rows.size(); ++state) {
    totals[slow.group_[state]] += slow.share_[state];
  }
  Eigen::MatrixXd negated = Eigen::MatrixXd::Zero(count, count);
  double all_flow = 0;
  for (StateId state = 0; state < rows.size(); ++state) {
    const StateId from = slow.group_[state];
    const double share = slow.share_[state] /= totals[from];
    for (const std::size_t e : rows.entries(state)) {
      all_flow += share * rows.weights[e];
      if (const StateId to = slow.group_[rows.targets[e]]; to != from) {
        slow.crossings_.push_back({state, to, rows.weights[e]});
        negated(from, from) += share * rows.weights[e];
        negated(from, to) -= share * rows.weights[e];
      }
    }
  }
  if (!(negated.trace() > 0 && negated.trace() <= weak_coupling * all_flow)) {
    return std::nullopt;
  }
  // A constant in every entry makes it regular, and shifts solutions by a constant only.
  slow.between_groups_.compute((negated.array() + negated.trace() / count / count).matrix());
  return slow;
}

Vector SlowMoves::correction(const Vector& residual, Vector& product) const {
  Vector means = Vector::Zero(between_groups_.rows());
  for (StateId state = 0; state < group_.size(); ++state) {
    means[group_[state]] += share_[state] * residual[state];
  }
  Vector levels = between_groups_.solve(means);
  levels.array() -= levels.mean();
  product.setZero(residual.size());
  for (const auto& [state, to_group, weight] : crossings_) {
    product[state] += weight * (levels[group_[state]] - levels[to_group]);
  }
  return levels(group_);
}

}  // namespace cachechain
