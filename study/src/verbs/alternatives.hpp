#pragma once

#include <memory>
#include <vector>

#include "src/options/variations.hpp"
#include "src/sweep/row.hpp"
#include "src/verbs/addendum.hpp"
#include "study/destination.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

constexpr std::uint64_t most_alternatives = 1000;

/// One of the systems that `--vary` and `--case` ask for, or the only one without them.
struct Alternative {
  /// As "policy=lru"; empty if nothing varies.
  std::string label;
  Settings settings;
  std::unique_ptr<Study> study;
  /// The verb's own options.
  OptionValues options;
  /// The name and value of each option that varies.
  std::vector<std::pair<std::string, std::string>> values;
  std::vector<Addendum> addenda;
  /// Its result, once the verb has one.
  Row row;

  /// The system's options and the verb's. It is made anew each time, since it may hold a million
  /// weights.
  OptionValues scenario() const;
};

/// Reads the options of every alternative, so that a mistake in any is found before the work
/// starts, and then runs any search. The front owns the list.
std::vector<Alternative>& alternatives_of(const Invocation& invocation, bool simulated,
                                          Front& front);

/// Refuses a `--metric` that no point can have.
void check_metrics(const Invocation& invocation, const Variations& variations, bool simulated);

/// The options that may vary: not those that say where a result goes, or what varies.
OptionGroups variable_options(const Invocation& invocation);
/// The options as they were given, without those that cannot change a number.
OptionValues given_scenario(const Invocation& invocation, const Settings& settings);

/// With the columns of the alternative's addenda, before any cautions.
Table with_addenda(Table table, const Alternative& alternative);

bool is_comparison(const Invocation& invocation);
/// The only alternative's views, or all of theirs joined: JSON under "results", and one table with
/// a first column for the alternative.
Views joined_views(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                   const std::vector<Views>& each);

}  // namespace cachechain
