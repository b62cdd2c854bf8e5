#include "src/approximation/stages/length_equations.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cachechain/base/errors.hpp"

namespace cachechain {

LengthEquations::LengthEquations(StageTable& table, CatalogueNodes nodes, double fill,
                                 std::function<std::vector<ListLoad>()> loads)
    : table_(table),
      fill_(fill),
      loads_(std::move(loads)),
      log_endless_(std::log(50 / nodes.front().q)) {}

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

void report_no_times() {
  throw NoAnswer(
      "the approximation did not converge: no characteristic times were found that give each list "
      "its length; use simulate");
}

}  // namespace cachechain
