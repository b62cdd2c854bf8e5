#include "src/traffic/fit_to_traffic.hpp"

#include <algorithm>
#include <cmath>

#include "base/task.hpp"
#include "cachechain/base/errors.hpp"
#include "src/approximation/stages/length_equations.hpp"
#include "src/traffic/renewal_chain.hpp"

namespace cachechain {
namespace {

/// The cells of a grid on which to search for the times.
constexpr int coarse_cells = 6;

/// The cells of the grid that gives the answer. A table of few stages can afford more.
int fine_cells(const StageTable& table) { return table.stages.size() == 1 ? 96 : 24; }

/// A list with this time loses a content only after that content's last request.
double endless_under(const TableRequest& request) {
  const Traffic& traffic = request.traffic->traffic;
  const double to_fill = traffic.time_to_fill(request.capacity);
  return 1e6 *
         std::max(traffic.longest_gap() / traffic.new_share(), std::isinf(to_fill) ? 0 : to_fill);
}

/// Puts the fixed timers into a table of one stage. The list's time and a timer of its kind act as
/// one, so there are at most two: the table's, and an idle time, which this returns.
double merge_timers(const TableRequest& request, StageTable& table) {
  const Erasure& erasure = request.erasure;
  if (!erasure.any()) {
    return HUGE_VAL;
  }
  double& time = table.lists.front().time;
  bool& restarts = table.stages.front().restarts;
  const double life = restarts ? erasure.ttl : std::min(erasure.ttl, time);
  const double idle = restarts ? std::min(erasure.idle, time) : erasure.idle;
  const double endless = endless_under(request) / 2;
  restarts = life >= endless;
  time = restarts ? std::min(idle, life) : life;
  if (restarts || idle >= std::min(life, endless)) {
    return HUGE_VAL;
  }
  if (request.traffic->delivery < 1) {
    throw Refused(
        "behind a lossy channel, the approximation of fitted traffic follows one timer, and this "
        "cache has both a time to live and an idle time or LRU's eviction; use simulate");
  }
  return idle;
}

/// The table's loads and misses at its present times.
FittedTable measured_on(int cells, const StageTable& table, const TableRequest& request) {
  const auto& [traffic, delivery] = *request.traffic;
  StageTable merged = table;
  const double idle = merge_timers(request, merged);
  const RenewalChain chain(merged, delivery, idle, cells);
  FittedTable fitted{.table = table, .loads = std::vector<ListLoad>(table.lists.size())};
  for (const TrafficClass& one : traffic.classes()) {
    advance_task(0);
    double fitting = 0;
    double room = 0;
    for (const TrafficClass::Size& size : one.sizes) {
      if (traffic.room_for(size) <= request.capacity) {
        fitting += one.share * size.share;
        room += one.share * size.share * traffic.room_for(size);
      }
    }
    const RenewalChain::Outcome outcome = chain.solve(one);
    for (std::size_t l = 0; l < table.lists.size(); ++l) {
      fitted.loads[l] += {.length = room * outcome.time[l],
                          .requests = fitting * outcome.found[l],
                          .contents = fitting * outcome.time[l],
                          .time = table.lists[l].time,
                          .departures = fitting * outcome.departures[l] / delivery};
    }
    fitted.misses.push_back(std::clamp(1 - outcome.held, 0.0, 1.0));
  }
  return fitted;
}

/// A list's time is that in which so many contents leave it, and they leave at random. That blurs
/// the time of a short list, which matters where many gaps are about as long. It was found to help
/// 2Q and SLRU with few segments. ARC's moving target has that effect already, and larger tables
/// would have too many paths to follow.
StageTable with_random_times(StageTable table, std::span<const ListLoad> loads) {
  constexpr std::size_t most_stages = 3;
  constexpr double most_departures = 500;
  if (table.lists.size() == 1 || table.stages.size() > most_stages) {
    return table;
  }
  for (std::size_t l = 0; l < table.lists.size(); ++l) {
    const double departures = loads[l].departures * table.lists[l].time;
    if (departures >= 1 && departures <= most_departures) {
      const auto law = two_point_law(table.lists[l].time, departures);
      table.lists[l].law = {law.begin(), law.end()};
    }
  }
  return table;
}

/// The loads on the coarse grid, scaled to agree with the fine grid's where both were last known.
class CorrectedLoads {
 public:
  CorrectedLoads(const StageTable& table, const TableRequest& request)
      : table_(table), request_(request) {}

  std::vector<ListLoad> operator()() const {
    std::vector<ListLoad> loads = coarse();
    for (std::size_t l = 0; l < fine_.size(); ++l) {
      for (const auto sum :
           {&ListLoad::length, &ListLoad::requests, &ListLoad::contents, &ListLoad::departures}) {
        if (coarse_[l].*sum > 0) {
          // A larger factor is that of a nearly empty list, and says nothing about other times.
          loads[l].*sum *= std::clamp(fine_[l].*sum / coarse_[l].*sum, 0.25, 4.0);
        }
      }
    }
    return loads;
  }

  void correct_to(std::vector<ListLoad> fine) {
    coarse_ = coarse();
    fine_ = std::move(fine);
  }

 private:
  std::vector<ListLoad> coarse() const { return measured_on(coarse_cells, table_, request_).loads; }

  const StageTable& table_;
  const TableRequest& request_;
  std::vector<ListLoad> coarse_;
  std::vector<ListLoad> fine_;
};

/// As a share of the lists' lengths on the fine grid.
constexpr double settled_excess = 1e-3;
constexpr int most_traffic_steps = 200;

LengthEquations equations_under(const TableRequest& request, StageTable& table,
                                std::function<std::vector<ListLoad>()> loads) {
  return {table, endless_under(request), request.filled() / request.capacity, std::move(loads)};
}

Eigen::VectorXd lru_log_times(const StageTable& table, const TableRequest& request) {
  return Eigen::VectorXd::Constant(table.lists.size(), std::log(request.lru_time()));
}

FittedTable with_endless_times(FittedTable fitted, const LengthEquations& equations) {
  for (StageList& list : fitted.table.lists) {
    if (equations.is_endless(list)) {
      list.time = HUGE_VAL;
    }
  }
  return fitted;
}

/// Newton's method on the coarse grid, whose defect the fine grid corrects.
FittedTable by_corrected_grid(StageTable table, const TableRequest& request) {
  constexpr double tolerance = 1e-7;
  constexpr int most_corrections = 8;
  CorrectedLoads loads(table, request);
  LengthEquations equations = equations_under(request, table, std::cref(loads));
  Eigen::VectorXd log_times = lru_log_times(table, request);
  for (int turn = 0; turn < most_corrections; ++turn) {
    log_times = solve_lengths(equations, log_times, tolerance, most_traffic_steps);
    FittedTable fitted = measured_under_traffic(with_random_times(table, loads()), request);
    loads.correct_to(fitted.loads);
    if (equations.excesses(log_times).norm() <= settled_excess) {
      return with_endless_times(std::move(fitted), equations);
    }
  }
  report_no_times();
}

/// Several times slower, but it copes with gaps that are too alike for the coarse grid, as a loop's
/// are.
FittedTable by_fine_grid(StageTable table, const TableRequest& request) {
  LengthEquations equations =
      equations_under(request, table, [&] { return measured_under_traffic(table, request).loads; });
  solve_lengths(equations, lru_log_times(table, request), settled_excess, most_traffic_steps);
  return with_endless_times(measured_under_traffic(table, request), equations);
}

}  // namespace

FittedTable measured_under_traffic(const StageTable& table, const TableRequest& request) {
  return measured_on(fine_cells(table), table, request);
}

FittedTable without_overflow(StageTable table, const TableRequest& request) {
  table.lists.front().time = endless_under(request);
  FittedTable fitted = measured_under_traffic(table, request);
  fitted.table.lists.front().time = HUGE_VAL;
  return fitted;
}

FittedTable fit_to_traffic(const StageTable& table, const TableRequest& request) {
  if (request.erasure.any()) {
    FittedTable unbounded = without_overflow(table, request);
    if (unbounded.loads.front().length <= request.filled()) {
      return unbounded;
    }
  }
  try {
    return by_corrected_grid(table, request);
  } catch (const NoAnswer&) {
    return by_fine_grid(table, request);
  }
}

}  // namespace cachechain
