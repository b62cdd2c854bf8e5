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

/// None without `--find`, or if a scenario file has that and the caller sets the option after all.
std::optional<SearchQuestion> question_of(const Invocation& invocation, const Settings& settings,
                                          bool simulated);

}  // namespace cachechain
