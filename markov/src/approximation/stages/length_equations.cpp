#include "src/approximation/stages/length_equations.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

Eigen::MatrixXd jacobian_of(LengthEquations& equations, const Eigen::VectorXd& log_times,
                            const Eigen::VectorXd& excess) {
  constexpr double step = 1e-6;
  Eigen::MatrixXd slopes(excess.size(), excess.size());
  for (Eigen::Index l = 0; l < excess.size(); ++l) {
    slopes.col(l) =
        (equations.excesses(log_times + step * Eigen::VectorXd::Unit(excess.size(), l)) - excess) /
        step;
  }
  return slopes;
}

}  // namespace

double endless_time(CatalogueNodes nodes) { return 50 / nodes.front().q; }

LengthEquations::LengthEquations(StageTable& table, double endless, double fill,
                                 std::function<std::vector<ListLoad>()> loads)
    : table_(table), fill_(fill), loads_(std::move(loads)), log_endless_(std::log(endless)) {}

void LengthEquations::set_times(const Eigen::VectorXd& log_times) {
  for (std::size_t l = 0; l < table_.lists.size(); ++l) {
    table_.lists[l].time = std::exp(log_times[l]);
  }
}

double LengthEquations::excess_length(std::size_t l, std::span<const ListLoad> loads) const {
  // Stands in for a length of 0, which the lists of a tiny cache may have.
  constexpr double empty_length = 1e-6;
  const StageList& list = table_.lists[l];
  double length = loads[l].length;
  for (const int other : list.counted_with) {
    length += loads[other].length;
  }
  return std::log(length / std::max(list.length * (list.is_ghost ? 1 : fill_), empty_length));
}

Eigen::VectorXd LengthEquations::excesses(const Eigen::VectorXd& log_times) {
  set_times(log_times);
  const std::vector<ListLoad> loads = loads_();
  Eigen::VectorXd excess(log_times.size());
  for (std::size_t l = 0; l < loads.size(); ++l) {
    const StageList& list = table_.lists[l];
    excess[l] = list.imbalance ? list.imbalance(loads) : excess_length(l, loads);
    if (list.is_ghost || list.may_fall_short) {
      // Such a list is either full, or lets no content go before it is requested or erased.
      excess[l] = std::max(excess[l], log_times[l] - log_endless_);
    }
  }
  return excess;
}

bool LengthEquations::is_endless(const StageList& list) const {
  return (list.is_ghost || list.may_fall_short) && std::log(list.time) > log_endless_ - 1;
}

// Newton's method, damped by adding |excess| / reach to the Jacobian's diagonal. Where the lengths
// hardly respond, as between two tiers of popularity, a list that is too long then simply has its
// time shortened by a factor of up to e^reach. The damping vanishes at the root. A step is taken
// only if the linear model foretold its outcome.
Eigen::VectorXd solve_lengths(LengthEquations& equations, Eigen::VectorXd log_times,
                              double tolerance, int most_steps) {
  constexpr double longest_reach = 8;
  Eigen::VectorXd excess = equations.excesses(log_times);
  Eigen::MatrixXd slopes = jacobian_of(equations, log_times, excess);
  double reach = 1;
  for (int steps = 0; steps < most_steps; ++steps) {
    if (excess.norm() <= tolerance) {
      equations.set_times(log_times);
      return log_times;
    }
    Eigen::MatrixXd damped = slopes;
    damped.diagonal().array() += excess.norm() / reach;
    const Eigen::VectorXd step = damped.partialPivLu().solve(-excess);
    const Eigen::VectorXd next = equations.excesses(log_times + step);
    if ((next - excess - slopes * step).norm() <= excess.norm() / 2) {
      log_times += step;
      excess = next;
      slopes = jacobian_of(equations, log_times, excess);
      reach = std::min(2 * reach, longest_reach);
    } else {
      reach /= 4;
    }
  }
  report_no_times();
}

void report_no_times() {
  throw NoAnswer(
      "the approximation did not converge: no characteristic times were found that give each list "
      "its length; use simulate");
}

}  // namespace cachechain
