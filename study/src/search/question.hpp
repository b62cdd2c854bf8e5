#pragma once

#include "src/search/search.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

/// What `--find` and its options ask of one system.
struct SearchQuestion {
  Option option;
  std::string metric;
  /// As it was written.
  std::string target;
  /// No value outside the plan's grid would make sense.
  bool spans_all = false;
  SearchPlan plan;
  /// The options that ask it again.
  OptionValues record;
};

OptionGroup searching_options();

/// None without `--find`, or if a scenario file has that and the caller sets the option after all.
std::optional<SearchQuestion> question_of(const Invocation& invocation, const Settings& settings,
                                          bool simulated);

}  // namespace cachechain
