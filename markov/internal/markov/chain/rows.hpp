#pragma once

#include <cstdint>
#include <ranges>
#include <vector>

#include <algorithm>
#include "base/sum.hpp"
#include "base/task.hpp"
#include "markov/chain/state_table.hpp"

namespace cachechain {

/// Where a sparse matrix has entries, row by row.
struct Pattern {
  std::vector<std::size_t> ends{0};
  std::vector<StateId> targets;

  std::size_t size() const { return ends.size() - 1; }
  /// The places of a row's entries.
  auto entries(std::size_t row) const { return std::views::iota(ends[row], ends[row + 1]); }
  void end_row() { ends.push_back(targets.size()); }
};

/// Probabilities or rates. The solvers ignore the diagonal, so they serve both alike.
template <class Scalar>
struct Rows : Pattern {
  std::vector<Scalar> weights;
  /// The most that a weight, or a reward or start that goes with these rows, is off by, as a share
  /// of itself.
  double rounding = 0;

  void add(StateId target, const Scalar& weight) {
    targets.push_back(target);
    weights.push_back(weight);
  }

  /// Adds a whole row, in order and with its entries for one target summed.
  void add_row(std::vector<std::pair<StateId, Scalar>>& row, bool with_diagonal) {
    std::ranges::sort(row);
    for (auto at = row.begin(); at != row.end();) {
      const StateId target = at->first;
      Sum<Scalar> weight;
      for (; at != row.end() && at->first == target; ++at) {
        weight += at->second;
      }
      if (target != size() || with_diagonal) {
        add(target, weight.value());
      }
    }
    end_row();
  }
};

/// The moves among `states`, renumbered by `place` and without the diagonal. None may leave them.
template <class Scalar>
Rows<Scalar> restricted(const Rows<Scalar>& all, const std::vector<StateId>& states,
                        const std::vector<StateId>& place) {
  Rows<Scalar> rows;
  rows.rounding = all.rounding;
  Pace pace(0);
  for (const StateId state : states) {
    for (const std::size_t e : all.entries(state)) {
      if (all.targets[e] != state) {
        rows.add(place[all.targets[e]], all.weights[e]);
      }
    }
    rows.end_row();
    pace.step();
  }
  return rows;
}

}  // namespace cachechain
