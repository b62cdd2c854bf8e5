#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "models/traffic/traffic.hpp"
#include "models/workload.hpp"
#include "src/formulas/catalogue.hpp"

namespace cachechain {

// In a large cache a content passes through each of the policy's lists in a nearly fixed time, the
// list's characteristic time. Given those times the contents are independent, so one content of
// each popularity can be followed alone. docs/methods.md has the method and its sources.
//
// Times are counted in requests that reach the cache, and lengths in contents or in the unit of
// their sizes.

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

  double contents = 0;
  double time = 0;
  /// For each request: the contents that leave the list as its time ends, and those that are
  /// erased.
  double departures = 0;
  double erasures = 0;

  ListLoad& operator+=(const ListLoad& more);
};

/// The same sums for each `SizeGroup` on its own.
struct GroupLoad {
  std::vector<ListLoad> lists;
  /// The share of all requests that are for this group and miss.
  double misses = 0;
};

/// By list, over all the groups.
std::vector<ListLoad> total_loads(std::span<const GroupLoad> groups);

/// A value that a random time takes, and a weight in proportion to its probability.
struct WeightedTime {
  double time = 0;
  double weight = 0;
};

struct StageList {
  std::string name;
  /// A ghost list holds only ids, and may stay short of its length.
  bool is_ghost = false;
  /// So may a list that expiry or invalidations empty faster than it fills.
  bool may_fall_short = false;
  /// How many contents the list holds, together with the lists in `counted_with`.
  double length = 0;
  std::vector<int> counted_with;
  /// For a list whose length adapts, this replaces `length`. It is 0 in balance, and rises with the
  /// list's time.
  std::function<double(std::span<const ListLoad>)> imbalance;
  /// The mean time, which `fit_times` finds. It is infinite for a list that never overflows.
  double time = 0;
  /// The time has a gamma law with this squared coefficient of variation: 0 for a fixed time, and 1
  /// for an exponential one.
  double variation = 0;
  /// The same measure, for slow changes of the whole cache that move every content's time at once.
  /// It is used only to tell how far several caches differ.
  double swing = 0;
  /// Under fitted traffic: the time's own law, in place of the gamma law. It may be empty.
  std::vector<WeightedTime> law;
};

/// A policy as one content sees it. A content that is out enters at the first stage.
struct StageTable {
  std::vector<StageList> lists;
  std::vector<Stage> stages;
  /// The probability that a request for a content that is out brings it in.
  double admission = 1;
  /// By size group and then by stage, the probability that such a content enters there instead.
  /// Empty if none does.
  std::vector<std::vector<double>> entries;
  /// For a table whose entries and lengths depend on the loads: sets them.
  std::function<void(StageTable&, std::span<const GroupLoad>)> adapt;

  std::span<const double> entries_of(std::size_t group) const {
    return entries.empty() ? std::span<const double>() : entries[group];
  }
};

/// Contents of about one size. There is just one group, unless the policy's stages depend on size.
struct SizeGroup {
  /// By node, what takes the place of its count in a sum over the group, and in one of its sizes.
  AtNodes counts;
  AtNodes sizes;
  /// The sizes of some evenly spread requests for it.
  std::vector<std::int64_t> typical_sizes{1};
};

/// Fitted traffic on its way to one cache.
struct TrafficAtCache {
  const Traffic& traffic;
  double delivery = 1;
};

/// How long a miss waits before the policy acts on it.
struct FetchTimes {
  double mean = 0;
  /// Equally likely values. It is empty if fetches take no time.
  std::vector<double> values;
};

/// A lone cache without loss, for which a table is wanted.
struct TableRequest {
  CatalogueNodes nodes;
  std::uint64_t capacity = 0;
  /// The policy's parameter, or 0 if it has none.
  double parameter = 0;
  /// By node, what takes the place of its count in a sum of sizes, and in one of their squares.
  AtNodes sizes;
  AtNodes squared_sizes;
  /// Of the contents that the nodes stand for. Their total is more than the capacity.
  FittingSizes fitting;
  /// In rising order of size.
  std::vector<SizeGroup> groups;
  Erasure erasure;
  /// Null under Poisson requests. Otherwise each node is one of the traffic's classes, and has its
  /// share of the requests.
  const TrafficAtCache* traffic = nullptr;
  /// They take time only under Poisson requests without erasure.
  FetchTimes fetches;

  /// Whether a list may get too few contents to fill it.
  bool lists_may_fall_short() const {
    return erasure.any() || traffic != nullptr || fetches.mean > 0;
  }
  bool has_sizes() const { return fitting.largest > 1; }
  /// The mean room that sizes leave unused in a list that evicts, and the rest of the capacity.
  double left_over() const;
  double filled() const;
  /// The characteristic time of an LRU cache without erasure, and the contents that it holds.
  double lru_time() const;
  double lru_count() const;
  TableRequest without_erasure() const;
};

/// A table with its times, and what follows from them for a content at each node.
struct FittedTable {
  StageTable table;
  AtNodes misses;
  /// The time in which the influence of the start on the content falls by a factor of e.
  AtNodes relaxation_times;
  /// By list. Only `fit_times` sets more than the length.
  std::vector<ListLoad> loads;
  /// With several size groups: the misses of each. `misses` is then their mean over the requests.
  std::vector<AtNodes> group_misses;

  /// Roughly the share of the time for which the cache is so full that it evicts.
  double full_share = 1;

  /// Sets both kinds of misses from those of each group.
  void set_misses(std::vector<AtNodes> by_group, const TableRequest& request);
};

/// Chooses the times so that each list has its length. Throws NoAnswer if it finds none.
FittedTable fit_times(StageTable table, const TableRequest& request);

/// For a policy that evicts from its first list unless `main` is over its room. If `main`
/// stays short, the first list gets the rest.
void give_spare_room_to_first(int main, const TableRequest& request, StageTable& table);

double miss_ratio(const FittedTable& fitted, CatalogueNodes nodes);

/// After this time the start changes the miss ratio by a negligible share.
double settling_time(const FittedTable& fitted, CatalogueNodes nodes);

/// Sets the list's `time` and `variation` to those of a random time with this law.
void set_random_time(StageList& list, std::span<const WeightedTime> law);

/// The squared coefficient of variation by which the list's time differs from that in a similar
/// cache. `leaving` contents leave the list in its time, and the share `out_of_step` of them do not
/// leave the other cache at the same moment.
double jitter_of(const StageList& list, double leaving, double out_of_step);

}  // namespace cachechain
