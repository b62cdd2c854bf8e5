#pragma once

#include "src/search/search.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

/// What `--find` and its options ask of one system.
struct SearchQuestion {
  Option option;
  std::string metric;
  /// The target's value as the user wrote it.
  std::string target;
  /// Whether the grid covers every value that makes sense, as 0 to 1 does for a probability.
  bool spans_all = false;
  SearchPlan plan;
  /// The options that a result records, so that the search can be repeated.
  OptionValues record;
};

OptionGroup searching_options();

/// Gives the option of this name, or throws BadInput if it cannot be searched for.
using FindOption = std::function<Option(const std::string& name)>;

/// The question without its grid. None without `--find`, or if a scenario file has that and the
/// caller sets the option after all.
std::optional<SearchQuestion> goal_of(const Settings& settings, const FindOption& option_named);

/// From `low` to `high`: geometric from `first` on if those are far apart, and else in equal steps.
std::vector<double> grid_over(double low, double first, double high, const SearchPlan& plan,
                              int steps);

/// The whole question about a system, or none as for `goal_of`.
std::optional<SearchQuestion> question_of(const Invocation& invocation, const Settings& settings,
                                          bool simulated);

}  // namespace cachechain
