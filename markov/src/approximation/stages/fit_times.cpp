#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "base/task.hpp"
#include "cachechain/base/errors.hpp"
#include "src/approximation/stages/stage_chain.hpp"
#include "src/approximation/stages/stage_table.hpp"
#include "src/formulas/characteristic_time.hpp"

namespace cachechain {
namespace {

/// The equations that the logarithms of a table's times must satisfy, one for each list.
class LengthEquations {
 public:
  LengthEquations(StageTable& table, CatalogueNodes nodes)
      : table_(table), nodes_(nodes), chain_(table), log_endless_(std::log(50 / nodes.front().q)) {}

  /// By list, the logarithm of how many times too long it is.
  Eigen::VectorXd excesses(const Eigen::VectorXd& log_times) {
    const std::vector<ListLoad> loads = loads_at(log_times);
    Eigen::VectorXd excess(log_times.size());
    for (std::size_t l = 0; l < loads.size(); ++l) {
      const StageList& list = table_.lists[l];
      double length = loads[l].length;
      for (const int other : list.counted_with) {
        length += loads[other].length;
      }
      excess[l] = list.imbalance ? list.imbalance(loads)
                                 : std::log(length / std::max(list.length, empty_length));
      if (list.is_ghost) {
        // A ghost list is either full, or keeps every id until its content is requested.
        excess[l] = std::max(excess[l], log_times[l] - log_endless_);
      }
    }
    return excess;
  }

  Eigen::MatrixXd jacobian(const Eigen::VectorXd& log_times, const Eigen::VectorXd& excess) {
    constexpr double step = 1e-6;
    Eigen::MatrixXd slopes(excess.size(), excess.size());
    for (Eigen::Index l = 0; l < excess.size(); ++l) {
      slopes.col(l) =
          (excesses(log_times + step * Eigen::VectorXd::Unit(excess.size(), l)) - excess) / step;
    }
    return slopes;
  }

  /// Sets the table's times, and returns each list's load at those times.
  std::vector<ListLoad> loads_at(const Eigen::VectorXd& log_times) {
    std::vector<ListLoad> loads(table_.lists.size());
    for (std::size_t l = 0; l < loads.size(); ++l) {
      table_.lists[l].time = std::exp(log_times[l]);
    }
    for (const auto& [q, count] : nodes_) {
      pace_.step();
      chain_.solve(q);
      for (std::size_t l = 0; l < loads.size(); ++l) {
        loads[l].length += count * chain_.share_in_list(l);
        loads[l].requests += count * chain_.share_in_list(l) * q;
      }
    }
    return loads;
  }

  bool is_endless(const StageList& list) const {
    return list.is_ghost && std::log(list.time) > log_endless_ - 1;
  }

 private:
  /// Stands in for a length of 0, which the lists of a tiny cache may have.
  static constexpr double empty_length = 1e-6;

  StageTable& table_;
  CatalogueNodes nodes_;
  StageChain chain_;
  /// In this time even the rarest content is all but sure to be requested.
  double log_endless_;
  Pace pace_{0};
};

// Newton's method, damped by adding |excess| / reach to the Jacobian's diagonal. Where the lengths
// hardly respond, as between two tiers of popularity, a list that is too long then simply has its
// time shortened by a factor of up to e^reach. The damping vanishes at the root. A step is taken
// only if the linear model foretold its outcome.
Eigen::VectorXd solve_lengths(LengthEquations& equations, Eigen::VectorXd log_times) {
  constexpr double tolerance = 1e-11;
  constexpr double longest_reach = 8;
  constexpr int most_steps = 2000;
  Eigen::VectorXd excess = equations.excesses(log_times);
  Eigen::MatrixXd slopes = equations.jacobian(log_times, excess);
  double reach = 1;
  for (int steps = 0; steps < most_steps; ++steps) {
    if (excess.norm() <= tolerance) {
      return log_times;
    }
    Eigen::MatrixXd damped = slopes;
    damped.diagonal().array() += excess.norm() / reach;
    const Eigen::VectorXd step = damped.partialPivLu().solve(-excess);
    const Eigen::VectorXd next = equations.excesses(log_times + step);
    if ((next - excess - slopes * step).norm() <= excess.norm() / 2) {
      log_times += step;
      excess = next;
      slopes = equations.jacobian(log_times, excess);
      reach = std::min(2 * reach, longest_reach);
    } else {
      reach /= 4;
    }
  }
  throw NoAnswer(
      "the approximation did not converge: no characteristic times were found that give each list "
      "its length; use simulate");
}

}  // namespace

FittedTable fit_times(StageTable table, const TableRequest& request) {
  const double of_lru = lru_characteristic_time(request.nodes, request.capacity);
  LengthEquations equations(table, request.nodes);
  const std::vector<ListLoad> loads = equations.loads_at(
      solve_lengths(equations, Eigen::VectorXd::Constant(table.lists.size(), std::log(of_lru))));
  FittedTable fitted{.table = table, .loads = loads};
  StageChain chain(table);
  for (const auto& node : request.nodes) {
    chain.solve(node.q);
    fitted.misses.push_back(chain.miss());
    fitted.relaxation_times.push_back(chain.relaxation_time());
  }
  for (StageList& list : fitted.table.lists) {
    if (equations.is_endless(list)) {
      list.time = HUGE_VAL;
    }
  }
  return fitted;
}

}  // namespace cachechain
