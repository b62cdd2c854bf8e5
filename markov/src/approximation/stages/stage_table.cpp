#include "src/approximation/stages/stage_table.hpp"

#include <algorithm>
#include <cmath>

namespace cachechain {

double miss_ratio(const FittedTable& fitted, CatalogueNodes nodes) {
  double miss = 0;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    miss += nodes[node].count * nodes[node].q * fitted.misses[node];
  }
  return miss;
}

// From an empty start, a content's hit probability falls short of its long-run value h by about
// h e^(−t / its relaxation time).
double settling_time(const FittedTable& fitted, CatalogueNodes nodes) {
  constexpr double negligible_share = 1e-4;
  constexpr double growth = 1.05;
  const double miss = miss_ratio(fitted, nodes);
  double time = 1;
  while (std::isfinite(time)) {
    double bias = 0;
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      bias += nodes[node].count * nodes[node].q * (1 - fitted.misses[node]) *
              std::exp(-time / fitted.relaxation_times[node]);
    }
    if (std::abs(bias) <= negligible_share * miss) {
      break;
    }
    time *= growth;
  }
  return time;
}

void set_random_time(StageList& list, std::span<const WeightedTime> law) {
  double total = 0;
  double times = 0;
  double squares = 0;
  for (const auto& [time, weight] : law) {
    total += weight;
    times += weight * time;
    squares += weight * time * time;
  }
  list.time = times / total;
  list.variation = std::max(squares * total / (times * times) - 1, 0.0);
}

}  // namespace cachechain
