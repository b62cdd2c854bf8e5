#include "src/approximation/stages/stage_table.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include "src/formulas/characteristic_time.hpp"

namespace cachechain {

ListLoad& ListLoad::operator+=(const ListLoad& more) {
  length += more.length;
  requests += more.requests;
  contents += more.contents;
  time = more.time;
  departures += more.departures;
  erasures += more.erasures;
  return *this;
}

std::vector<ListLoad> total_loads(std::span<const GroupLoad> groups) {
  std::vector<ListLoad> total(groups.front().lists.size());
  for (const GroupLoad& group : groups) {
    for (std::size_t l = 0; l < total.size(); ++l) {
      total[l] += group.lists[l];
    }
  }
  return total;
}

void FittedTable::set_misses(std::vector<AtNodes> by_group, const TableRequest& request) {
  if (by_group.size() == 1) {
    misses = std::move(by_group.front());
    return;
  }
  misses.assign(request.nodes.size(), 0);
  double samples = 0;
  for (std::size_t g = 0; g < by_group.size(); ++g) {
    const double weight = request.groups[g].typical_sizes.size();
    samples += weight;
    for (std::size_t node = 0; node < misses.size(); ++node) {
      misses[node] = std::lerp(misses[node], by_group[g][node], weight / samples);
    }
  }
  group_misses = std::move(by_group);
}

// A cache stops evicting at the first victim that makes room. What is then left over is like the
// wait for the next renewal of a process whose gaps are the sizes.
double TableRequest::left_over() const { return (fitting.typical_byte() - fitting.unit) / 2; }

double TableRequest::filled() const { return capacity - capacity % fitting.unit - left_over(); }

double TableRequest::lru_time() const {
  if (traffic != nullptr) {
    return traffic->delivery * traffic->traffic.time_to_fill(capacity);
  }
  std::vector<CompressedCatalogue::Node> by_size(nodes.begin(), nodes.end());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    by_size[node].count = sizes[node];
  }
  return lru_characteristic_time(by_size, filled());
}

double TableRequest::lru_count() const {
  if (!has_sizes()) {
    return capacity;
  }
  const double time = lru_time();
  if (traffic != nullptr) {
    return traffic->traffic.working_set(time / traffic->delivery);
  }
  double count = 0;
  for (const auto& node : nodes) {
    count += node.count * lru_occupancy(node.q * time);
  }
  return count;
}

TableRequest TableRequest::without_erasure() const {
  TableRequest steady = *this;
  steady.erasure = {};
  return steady;
}

void give_spare_room_to_first(int main, const TableRequest& request, StageTable& table) {
  if (request.lists_may_fall_short()) {
    table.lists[main].may_fall_short = true;
    table.lists.front().length += table.lists[main].length;
    table.lists.front().counted_with = {main};
  }
}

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

// A list's time is not quite fixed. It is the time that the contents ahead take to leave, and their
// number is random. What two caches have in common of that moves both their timers alike. The rest
// makes one cache drop a content that the other keeps, which puts them further out of step.
//
// If n contents leave in a list's time, and a share s of them out of step, a Poisson count would
// give the time the variation s / n. A cache's swings count by the same share.
double jitter_of(const StageList& list, double leaving, double out_of_step) {
  // The real counts are a little more regular. This factor was fitted to simulations of pairs.
  constexpr double regularity = 0.75;
  if (!(leaving > 0)) {
    return 0;
  }
  const double share = std::clamp(out_of_step, 0.0, 1.0);
  return std::min(regularity * share / leaving, 1.0) + share * list.swing;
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
