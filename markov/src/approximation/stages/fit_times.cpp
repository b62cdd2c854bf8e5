#include <cmath>
#include <utility>

#include <algorithm>
#include "base/task.hpp"
#include "src/approximation/stages/fit_with_erasure.hpp"
#include "src/approximation/stages/length_equations.hpp"
#include "src/approximation/stages/stage_chain.hpp"
#include "src/approximation/stages/stage_table.hpp"
#include "src/traffic/fit_to_traffic.hpp"

namespace cachechain {
namespace {

/// At the present times of the chain's table.
std::vector<GroupLoad> group_loads(StageChain& chain, const StageTable& table,
                                   const TableRequest& request) {
  std::vector<GroupLoad> all(request.groups.size(), {std::vector<ListLoad>(table.lists.size())});
  for (std::size_t g = 0; g < all.size(); ++g) {
    for (std::size_t node = 0; node < request.nodes.size(); ++node) {
      const double q = request.nodes[node].q;
      const double count = request.groups[g].counts[node];
      chain.solve(q, g);
      for (std::size_t l = 0; l < table.lists.size(); ++l) {
        ListLoad& load = all[g].lists[l];
        load.length += request.groups[g].sizes[node] * chain.share_in_list(l);
        load.requests += count * chain.share_acted_on(l) * q;
        // Only a table that adapts needs these.
        load.departures += table.adapt ? count * chain.departures_from(l) * q : 0;
      }
      all[g].misses += table.adapt ? count * chain.miss() * q : 0;
    }
    advance_task(0);
  }
  return all;
}

}  // namespace

FittedTable fit_times(StageTable table, const TableRequest& request) {
  if (request.traffic != nullptr) {
    return fit_to_traffic(table, request);
  }
  if (request.erasure.any()) {
    return fit_with_erasure(std::move(table), request);
  }
  StageChain chain(table, request.fetches);
  const auto loads = [&] { return total_loads(group_loads(chain, table, request)); };
  LengthEquations equations(table, endless_time(request.nodes), request.filled() / request.capacity,
                            loads);
  constexpr double tolerance = 1e-11;
  Eigen::VectorXd log_times = solve_lengths(
      equations, Eigen::VectorXd::Constant(table.lists.size(), std::log(request.lru_time())),
      tolerance);
  constexpr int turns_to_adapt = 8;
  for (int turn = 0; table.adapt && turn < turns_to_adapt; ++turn) {
    table.adapt(table, group_loads(chain, table, request));
    log_times = solve_lengths(equations, log_times, tolerance);
  }
  FittedTable fitted{.table = table, .loads = loads()};
  std::vector<AtNodes> misses(request.groups.size());
  for (const auto& node : request.nodes) {
    for (std::size_t g = 0; g < misses.size(); ++g) {
      chain.solve(node.q, g);
      misses[g].push_back(chain.miss());
    }
    fitted.relaxation_times.push_back(chain.relaxation_time());
  }
  fitted.set_misses(std::move(misses), request);
  for (StageList& list : fitted.table.lists) {
    if (equations.is_endless(list)) {
      list.time = HUGE_VAL;
    }
  }
  return fitted;
}

}  // namespace cachechain
