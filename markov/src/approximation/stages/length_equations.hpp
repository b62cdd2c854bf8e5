#pragma once

#include <Eigen/Dense>
#include <functional>
#include <vector>

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// The equations that the logarithms of a table's times must satisfy, one for each list.
class LengthEquations {
 public:
  /// `loads` gives each list's load at the table's present times. The lists that hold contents are
  /// to have the share `fill` of their lengths. A list whose time reaches `endless` never
  /// overflows. The table must outlive the equations.
  LengthEquations(StageTable& table, double endless, double fill,
                  std::function<std::vector<ListLoad>()> loads);

  /// By list, the logarithm of how many times too long it is. It sets the table's times.
  Eigen::VectorXd excesses(const Eigen::VectorXd& log_times);
  /// The logarithm of list l's length under these loads, over the length that it should have.
  double excess_length(std::size_t l, std::span<const ListLoad> loads) const;
  void set_times(const Eigen::VectorXd& log_times);
  double log_endless() const { return log_endless_; }
  bool is_endless(const StageList& list) const;

 private:
  StageTable& table_;
  double fill_;
  std::function<std::vector<ListLoad>()> loads_;
  double log_endless_;
};

/// A time in which even the rarest content is all but sure to be requested.
double endless_time(CatalogueNodes nodes);

/// Starts from `log_times`, and leaves the table with times whose excesses are within the
/// tolerance. Returns their logarithms, and throws NoAnswer if it finds none.
Eigen::VectorXd solve_lengths(LengthEquations& equations, Eigen::VectorXd log_times,
                              double tolerance, int most_steps = 2000);

[[noreturn]] void report_no_times();

}  // namespace cachechain
