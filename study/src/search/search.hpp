#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/messages.hpp"

namespace cachechain {

/// A metric at one value of an option, and the least and the most that it may be.
struct TrialValue {
  double value = 0;
  double low = 0;
  double high = 0;
  /// By replication, if it was simulated. All trials share their random numbers.
  std::vector<double> samples;
  std::vector<std::string> cautions;
  /// False for an approximation outside the systems on which its error was measured.
  bool has_known_error = true;
};

struct SearchPlan {
  /// `reach` acts as `at_least` if the first trial is below the target, and else as `at_most`.
  enum class Goal { reach, at_least, at_most, maximum, minimum };

  /// The option's name, for complaints.
  std::string option;
  Goal goal = Goal::reach;
  double target = 0;
  /// Where to look first, in rising order.
  std::vector<double> grid;
  bool whole = false;
  /// The significant digits of the values that are tried, unless those are integers.
  int digits = 10;
  /// The confidence level of the intervals, if the trials are simulated.
  double confidence = 0.95;
  /// Whether the trials are exact. Values within their error bounds of each other then count as
  /// equal.
  bool exact = true;
  /// Whether they come from a fitted model, whose error is its gap to the trace.
  bool is_fitted = false;
  /// Follows each value in its text, as "B" for bytes.
  std::string unit;

  bool has_target() const { return goal < Goal::maximum; }
  /// The nearest value that may be tried.
  double snapped(double value) const;
  std::string text_of(double value) const;
};

struct Finding {
  /// The least value that reaches the target, or that comes nearest if none does; or the optimum.
  double value = 0;
  bool reached = true;
  /// The values that the trials cannot rule out. No `high` if none surely reaches the target.
  double low = 0;
  std::optional<double> high;
  /// The metric is within its error bound of the target over many values, so `value` is the first
  /// that is surely past it.
  bool past_doubt = false;
  /// Some trial that `low` and `high` would rest on has an unknown error, so they span all values.
  bool has_unknown_error = false;
  /// Whether more is better.
  bool rising = true;
  /// What the trials show beyond doubt, as the option grows.
  bool rises = false;
  bool falls = false;
  /// Other values that are better than their neighbours.
  std::vector<double> other_optima;
  std::map<double, TrialValue> trials;
  /// Why the trials do not span the plan's grid, where that may matter.
  Notes gaps;
};

/// Computes the metric at one value. `aside` means that the target has been passed and the trial
/// only checks the metric's shape, so it should refuse long work.
using TryValue = std::function<TrialValue(double value, bool aside)>;

/// Tries the grid from below, and then closes in. Values at the ends that have no answer are left
/// out; if the answer may lie beyond them, their failure is thrown.
Finding search(const SearchPlan& plan, const TryValue& trial);

}  // namespace cachechain
