#include <algorithm>
#include <cmath>
#include <numbers>

#include "src/approximation/tables/tables.hpp"
#include "src/traffic/adaptive_tables.hpp"

namespace cachechain {
namespace {

enum ArcList : std::uint8_t { arc_t1, arc_b1, arc_b2, arc_t2 };

/// How fast the requests for the ghosts in `own` move the target, towards an end that is `room`
/// away on average.
///
/// Each moves it by max(1, |other| / |own|), but not past the end. Near an end the target creeps
/// away and falls back in one jump, so its distance from the end is about half-normal, and |own|
/// follows it. The rate is the mean request probability in `own` times the mean of
/// min(|own| · distance, max(|own|, |other|)). Those jumps keep a target near 0 at about √C.
double arc_drift(const ListLoad& own, const ListLoad& other, double room) {
  const double unhindered = std::max(own.length, other.length);
  const double mean_product = std::numbers::pi / 2 * own.length * room;
  const double z = std::sqrt(unhindered / mean_product / 2);
  return own.requests / own.length *
         (mean_product * (std::erf(z) - 2 * std::numbers::inv_sqrtpi * z * std::exp(-z * z)) +
          unhindered * std::erfc(z));
}

double drift_up(std::span<const ListLoad> loads) {
  return arc_drift(loads[arc_b1], loads[arc_b2], loads[arc_t2].length);
}

double drift_down(std::span<const ListLoad> loads) {
  return arc_drift(loads[arc_b2], loads[arc_b1], loads[arc_t1].length);
}

/// T1's length is the target, and is left to the caller.
StageTable arc_stages(double capacity) {
  return {
      .lists = {{.name = "T1"},
                {.name = "B1", .is_ghost = true, .length = capacity, .counted_with = {arc_t1}},
                {.name = "B2", .is_ghost = true, .length = capacity, .counted_with = {arc_b1}},
                {.name = "T2", .length = capacity, .counted_with = {arc_t1}}},
      .stages = {{.list = arc_t1, .on_request = arc_t2, .restarts = true, .on_timeout = arc_b1},
                 {.list = arc_b1, .on_request = arc_t2, .restarts = true},
                 {.list = arc_b2, .on_request = arc_t2, .restarts = true},
                 {.list = arc_t2, .on_request = arc_t2, .restarts = true, .on_timeout = arc_b2}}};
}

/// Erasure may keep T2 so short that it never evicts. So here T1
/// takes the rest of the cache, and the drifts set T2's time.
StageTable with_t2_short(StageTable table) {
  table.lists[arc_t1].length = table.lists[arc_t2].length;
  table.lists[arc_t1].counted_with = {arc_t2};
  table.lists[arc_t2].may_fall_short = true;
  table.lists[arc_t2].imbalance = [](std::span<const ListLoad> loads) {
    // A list without ghosts moves the target nowhere.
    const double up = loads[arc_b1].length > 0 ? drift_up(loads) : 0;
    const double down = loads[arc_b2].length > 0 ? drift_down(loads) : 0;
    return up + down > 0 ? (up - down) / (up + down) : 0;
  };
  return table;
}

// The target is a random walk with a pull towards its balance. Its variance is the walk's rate of
// spreading over twice the pull. The pull is found by holding the target a little lower. Under a
// nearly uniform popularity there is hardly any, and the target roams over its whole range.
void add_swings(FittedTable& fitted, const TableRequest& request) {
  constexpr double shift = 0.05;
  constexpr double of_uniform_law = 1.0 / 3;
  const std::vector<ListLoad>& loads = fitted.loads;
  const double target = loads[arc_t1].length;
  StageTable lowered = arc_stages(request.capacity);
  lowered.lists[arc_t1].length = (1 - shift) * target;
  const FittedTable shifted = fit_times(lowered, request);
  const double pull = (drift_up(shifted.loads) - drift_down(shifted.loads)) / (shift * target);
  const double spreading = std::pow(drift_up(loads), 2) / loads[arc_b1].requests +
                           std::pow(drift_down(loads), 2) / loads[arc_b2].requests;
  const double relative_variance =
      std::min(spreading / (2 * std::abs(pull) * target * target), of_uniform_law);
  for (std::size_t l = 0; l < loads.size(); ++l) {
    StageList& list = fitted.table.lists[l];
    const double elasticity = std::log(list.time / shifted.table.lists[l].time) / shift;
    if (std::isfinite(elasticity)) {
      list.swing = std::min(elasticity * elasticity * relative_variance, 1.0);
    }
  }
}

}  // namespace

FittedTable arc_table(const TableRequest& request) {
  // If the four lists have room for every content, all end up in T2 and B2, and T2 is an LRU list.
  if (request.fitting.total <= 2 * request.capacity && !request.erasure.any()) {
    FittedTable fitted = lru_table(request);
    fitted.table.lists.front().name = "T2";
    // A content gets there only on its second request.
    for (std::size_t node = 0; node < request.nodes.size(); ++node) {
      fitted.relaxation_times[node] = 2 / request.nodes[node].q;
    }
    return fitted;
  }
  StageTable table = arc_stages(request.capacity);
  if (request.traffic != nullptr) {
    return arc_under_traffic(table, request);
  }
  if (request.erasure.any()) {
    // The times without erasure are a far better start than equal ones.
    const StageTable steady = arc_table(request.without_erasure()).table;
    for (std::size_t l = 0; steady.lists.size() > 1 && l < steady.lists.size(); ++l) {
      table.lists[l].time = steady.lists[l].time;
    }
    return fit_times(with_t2_short(table), request);
  }
  table.lists[arc_t1].imbalance = [](std::span<const ListLoad> loads) {
    return std::log(drift_down(loads) / drift_up(loads));
  };
  FittedTable fitted = fit_times(table, request);
  add_swings(fitted, request);
  return fitted;
}

}  // namespace cachechain
