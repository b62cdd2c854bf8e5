#include "src/approximation/stages/lone_paths.hpp"

#include <algorithm>
#include <cmath>

#include "base/split_mix.hpp"
#include "base/task.hpp"
#include "src/approximation/stages/table_place.hpp"

namespace cachechain {
namespace {

/// The random numbers of one step of one path.
class StepDraws {
 public:
  StepDraws(std::uint64_t path, std::uint64_t step) : bits_{path << 40 | step << 8} {}

  double uniform() { return (bits_.bits() + 0.5) * 0x1p-32; }
  double exponential() { return -std::log(static_cast<float>(uniform())); }

 private:
  SplitMix bits_;
};

/// Sums over one content's path. The unit of time is the mean gap between its requests.
struct PathTally {
  struct OfList {
    double time = 0;
    double departures = 0;
    double erasures = 0;
  };

  std::vector<OfList> lists;
  double time = 0;
  /// By how much the gaps that were drawn exceed their mean.
  double surplus = 0;
  double entries = 0;
  double expiries = 0;

  void add(int list, double stay, TablePlace::End end) {
    using End = TablePlace::End;
    lists[list].time += stay;
    lists[list].departures += end == End::departs ? 1 : 0;
    lists[list].erasures += end == End::expires || end == End::erased_at_random ? 1 : 0;
    expiries += end == End::expires ? 1 : 0;
  }
};

// A step is a request and the gap that follows it. Where further requests change nothing, as for a
// very popular content, they are all passed over in the same step.
PathTally follow_alone(const LossyTable& cache, double q, std::uint64_t path, std::size_t steps) {
  constexpr double longest_skip = 1e6;
  const std::size_t unmeasured = steps / 16;
  const double invalidations = cache.erasure.invalidations;
  TablePlace place(cache, q);
  PathTally tally;
  double now = 0;
  for (std::size_t step = 0; step < steps; ++step) {
    if (step == 0 || step == unmeasured) {
      tally = {.lists = std::vector<PathTally::OfList>(cache.times.size())};
    }
    StepDraws draws(path, step);
    const double gap = draws.exponential();
    const double invalidated =
        invalidations > 0 ? now + draws.exponential() / invalidations : HUGE_VAL;
    const bool was_held = place.is_held();
    place.request(draws);
    tally.entries += place.is_held() && !was_held ? 1 : 0;
    const double steady = std::min({place.steady_until(), invalidated, now + longest_skip});
    if (steady > now) {
      place.keep_until(steady);
    }
    tally.time += steady - now + gap;
    tally.surplus += gap - 1;
    now = steady + gap;
    place.run_until(now, invalidated, draws, [&](int list, double stay, TablePlace::End end) {
      tally.add(list, stay, end);
    });
  }
  return tally;
}

/// Adds the contents of one node and group to the group's load, and returns their miss probability.
double add_to_load(const PathTally& tally, const StageTable& table, CompressedCatalogue::Node node,
                   double sizes, GroupLoad& load) {
  double held = 0;
  for (std::size_t l = 0; l < table.lists.size(); ++l) {
    held += table.lists[l].is_ghost ? 0 : tally.lists[l].time;
  }
  // A rare content stays no longer for a longer gap, so for it the mean gap is the better measure.
  const double time = std::max(tally.time - (1 - held / tally.time) * tally.surplus, held);
  const double requests = node.count * node.q;
  for (std::size_t l = 0; l < table.lists.size(); ++l) {
    const PathTally::OfList& own = tally.lists[l];
    load.lists[l] += {.length = sizes * own.time / time,
                      .requests = requests * own.time / time,
                      .contents = node.count * own.time / time,
                      .time = table.lists[l].time,
                      .departures = requests * own.departures / time,
                      .erasures = requests * own.erasures / time};
  }
  load.misses += requests * (1 - held / time);
  return 1 - held / time;
}

}  // namespace

SampledLoads sample_loads(const StageTable& table, const TableRequest& request, double steps) {
  const CatalogueNodes nodes = request.nodes;
  // A node's part in the noise grows with its share of the requests. But each gets some steps.
  const double least_share = 0.2 / nodes.size() / request.groups.size();
  double all_requests = 0;
  for (const auto& [q, count] : nodes) {
    all_requests += count * q;
  }
  LossyTable cache(table, 1, request.erasure);
  SampledLoads sampled{.cycles = AtNodes(nodes.size())};
  double expiries = 0;
  for (const SizeGroup& group : request.groups) {
    GroupLoad& load =
        sampled.loads.emplace_back(GroupLoad{std::vector<ListLoad>(table.lists.size())});
    AtNodes& misses = sampled.misses.emplace_back();
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      const double q = nodes[node].q;
      const double requests = group.counts[node] * q;
      const double share = std::max(std::abs(requests) / all_requests, least_share);
      const PathTally tally =
          follow_alone(cache, q, cache.size_group * nodes.size() + node, std::ceil(steps * share));
      misses.push_back(add_to_load(tally, table, {q, group.counts[node]}, group.sizes[node], load));
      expiries += requests * tally.expiries / tally.time;
      sampled.cycles[node] =
          std::max(sampled.cycles[node], tally.time / std::max(tally.entries, 1.0) / q);
      advance_task(0);
    }
    ++cache.size_group;
  }
  double erasures = 0;
  for (const ListLoad& load : total_loads(sampled.loads)) {
    erasures += load.erasures;
  }
  sampled.by_fixed_timer = erasures > 0 ? std::clamp(expiries / erasures, 0.0, 1.0) : 0;
  return sampled;
}

}  // namespace cachechain
