#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "src/formulas/catalogue.hpp"

namespace cachechain {

// In a large cache a content passes through each of the policy's lists in a nearly fixed time, the
// list's characteristic time. Given those times the contents are independent, so one content of
// each popularity can be followed alone. docs/methods.md has the method and its sources.
//
// Times are counted in requests that reach the cache.

/// Where a content is, and where it goes next. Its timer starts afresh when it enters the cache,
/// whenever the timer ends, and on a request if `restarts` is set. Only then may it change lists.
struct Stage {
  /// Stands for a content that is in no list.
  static constexpr int out = -1;

  int list = 0;
  int on_request = 0;
  bool restarts = false;
  int on_timeout = out;
};

/// Sums over the contents, for one list.
struct ListLoad {
  double length = 0;
  /// The share of the requests that find their content in the list.
  double requests = 0;
};

struct StageList {
  std::string name;
  /// A ghost list holds only ids, and may stay short of its length.
  bool is_ghost = false;
  /// How many contents the list holds, together with the lists in `counted_with`.
  double length = 0;
  std::vector<int> counted_with;
  /// For a list whose length adapts, this replaces `length`. It is 0 in balance, and rises with the
  /// list's time.
  std::function<double(std::span<const ListLoad>)> imbalance;
  /// The mean time, which `fit_times` finds. It is infinite for a ghost list that never overflows.
  double time = 0;
  /// The time has a gamma law with this squared coefficient of variation: 0 for a fixed time, and 1
  /// for an exponential one.
  double variation = 0;
  /// The same measure, for slow changes of the whole cache that move every content's time at once.
  /// It is used only to tell how far several caches differ.
  double swing = 0;
};

/// A policy as one content sees it. A content that is out enters at the first stage.
struct StageTable {
  std::vector<StageList> lists;
  std::vector<Stage> stages;
  /// The probability that a request for a content that is out brings it in.
  double admission = 1;
};

/// A lone cache without loss, for which a table is wanted.
struct TableRequest {
  CatalogueNodes nodes;
  /// How many contents the nodes stand for. It is more than the capacity.
  std::size_t contents = 0;
  std::size_t capacity = 0;
  /// The policy's parameter, or 0 if it has none.
  double parameter = 0;
};

/// A table with its times, and what follows from them for a content at each node.
struct FittedTable {
  StageTable table;
  AtNodes misses;
  /// The time in which the influence of the start on the content falls by a factor of e.
  AtNodes relaxation_times;
  /// By list. `requests` is set only by `fit_times`.
  std::vector<ListLoad> loads;
};

/// Chooses the times so that each list has its length. Throws NoAnswer if it finds none.
FittedTable fit_times(StageTable table, const TableRequest& request);

double miss_ratio(const FittedTable& fitted, CatalogueNodes nodes);

/// After this time the start changes the miss ratio by a negligible share.
double settling_time(const FittedTable& fitted, CatalogueNodes nodes);

/// A value that a random time takes, and a weight in proportion to its probability.
struct WeightedTime {
  double time = 0;
  double weight = 0;
};

/// Sets the list's `time` and `variation` to those of a random time with this law.
void set_random_time(StageList& list, std::span<const WeightedTime> law);

}  // namespace cachechain
