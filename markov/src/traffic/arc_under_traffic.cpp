#include <algorithm>
#include <cmath>

#include "src/traffic/adaptive_tables.hpp"
#include "src/traffic/fit_to_traffic.hpp"

namespace cachechain {
namespace {

// Under bursts, ARC's target is pulled only weakly, and roams over much of its range. So the table
// is fitted for several fixed targets, and the target is taken to diffuse among them.

enum TargetList : std::uint8_t { target_t1, target_b1, target_b2, target_t2 };

/// The table at one target, which is a share of the capacity.
struct FixedTarget {
  double share = 0;
  FittedTable fitted;
  /// The requests that find their content in each ghost list, for each unit of its length.
  double recent_density = 0;
  double frequent_density = 0;
};

FixedTarget at_target(double share, StageTable table, const TableRequest& request) {
  // If T2 stays short, T1 has the rest of the cache.
  table.lists[target_t1].length = request.capacity;
  table.lists[target_t1].counted_with = {target_t2};
  table.lists[target_t2].length = (1 - share) * request.capacity;
  table.lists[target_t2].counted_with = {};
  table.lists[target_t2].may_fall_short = true;
  FixedTarget target{share, fit_to_traffic(table, request)};
  const auto density = [](const ListLoad& load) {
    return load.length > 0 ? load.requests / load.length : 0;
  };
  target.recent_density = density(target.fitted.loads[target_b1]);
  target.frequent_density = density(target.fitted.loads[target_b2]);
  return target;
}

/// The long-run share of the time that the target spends near each of these.
std::vector<double> weights_of(const std::vector<FixedTarget>& targets, double capacity) {
  constexpr int steps = 64;
  std::vector<double> log_densities;
  double potential = 0;
  for (std::size_t t = 0; t + 1 < targets.size(); ++t) {
    const FixedTarget& low = targets[t];
    const FixedTarget& high = targets[t + 1];
    const double width = (high.share - low.share) * capacity / steps;
    for (int step = 0; step < steps; ++step) {
      const double along = (step + 0.5) / steps;
      // B2 is as long as the target, and B1 has the rest of the capacity.
      const double below = std::lerp(low.share, high.share, along) * capacity;
      const double above = capacity - below;
      const double ups = above * std::lerp(low.recent_density, high.recent_density, along);
      const double downs = below * std::lerp(low.frequent_density, high.frequent_density, along);
      const double up = std::max(1.0, std::min(below / above, above));
      const double down = std::max(1.0, std::min(above / below, below));
      const double spread = std::max(ups * up * up + downs * down * down, 1e-300);
      potential += 2 * (ups * up - downs * down) / spread * width;
      log_densities.push_back(potential + std::log(width / spread));
    }
  }
  const double highest = std::ranges::max(log_densities);
  std::vector<double> weights(targets.size());
  double total = 0;
  for (std::size_t point = 0; point < log_densities.size(); ++point) {
    const double weight = std::exp(log_densities[point] - highest);
    const double along = (point % steps + 0.5) / steps;
    weights[point / steps] += weight * (1 - along);
    weights[point / steps + 1] += weight * along;
    total += weight;
  }
  for (double& weight : weights) {
    weight /= total;
  }
  return weights;
}

}  // namespace

FittedTable arc_under_traffic(const StageTable& stages, const TableRequest& request) {
  std::vector<FixedTarget> targets;
  const double least = std::clamp(0.5 * request.fitting.mean / request.capacity, 1e-4, 0.009);
  for (const double share :
       {least, 0.01, 0.03, 0.07, 0.15, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95, 1 - least}) {
    targets.push_back(at_target(share, stages, request));
  }
  const std::vector<double> weights = weights_of(targets, request.capacity);
  FittedTable fitted = targets[std::ranges::max_element(weights) - weights.begin()].fitted;
  for (std::size_t j = 0; j < fitted.misses.size(); ++j) {
    fitted.misses[j] = 0;
    for (std::size_t t = 0; t < targets.size(); ++t) {
      fitted.misses[j] += weights[t] * targets[t].fitted.misses[j];
    }
  }
  return fitted;
}

}  // namespace cachechain
