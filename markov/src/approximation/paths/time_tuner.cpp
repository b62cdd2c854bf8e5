#include "src/approximation/paths/time_tuner.hpp"

#include <cmath>

#include "src/approximation/lone_cache.hpp"

namespace cachechain {
namespace {

StageTable starting_table(const PathProblem::Kind& kind, const Popularity& popularity) {
  if (kind.capacity == 0) {
    return {};
  }
  if (kind.capacity >= popularity.requested()) {
    return {.lists = {{.name = "cache", .length = 1.0 * kind.capacity, .time = HUGE_VAL}},
            .stages = {{.restarts = false}}};
  }
  const FittedTable alone =
      approximate_alone(CacheSystem(popularity, {{kind.policy, kind.capacity}}), 0).fitted;
  StageTable table = alone.table;
  double longest = 0;
  for (const StageList& list : table.lists) {
    longest = std::max(longest, std::isinf(list.time) ? 0 : list.time);
  }
  for (std::size_t l = 0; l < table.lists.size(); ++l) {
    StageList& list = table.lists[l];
    list.time = std::min(list.time, longest) / kind.share;
    if (list.length == 0 && !list.imbalance) {
      // SIEVE's lists have no set lengths and no fixed times. They keep those of the lone cache.
      list.length = alone.loads[l].length;
      list.variation = std::max(list.variation, list.swing);
    }
  }
  return table;
}

double excess_of(const StageList& list, std::size_t l, std::span<const ListLoad> loads) {
  if (list.imbalance) {
    const double imbalance = list.imbalance(loads);
    return std::isnan(imbalance) ? 0 : imbalance;
  }
  double length = loads[l].length;
  for (const int other : list.counted_with) {
    length += loads[other].length;
  }
  return length > 0 ? length / list.length - 1 : -1;
}

}  // namespace

TimeTuner::TimeTuner(const PathProblem& problem) {
  constexpr double first_gain = 0.7;
  std::vector<double> caches(problem.kinds.size());
  for (const std::size_t kind : problem.kind_of) {
    ++caches[kind];
  }
  for (std::size_t kind = 0; kind < caches.size(); ++kind) {
    tables_.add(starting_table(problem.kinds[kind], problem.popularity));
    caches_with_.resize(tables_.lists.size(), caches[kind]);
  }
  tables_.kind_of = problem.kind_of;
  tables_.peers = problem.peers;
  std::ranges::transform(tables_.lists, std::back_inserter(own_variations_), &StageList::variation);
  gains_.assign(tables_.lists.size(), first_gain);
  earlier_.assign(tables_.lists.size(), 0);
}

std::vector<double> TimeTuner::excesses(std::span<const ListLoad> loads) const {
  std::vector<double> all;
  for (const JoinedTables::Kind& kind : tables_.kinds) {
    const std::span own = loads.subspan(kind.first_list, kind.lists);
    for (std::size_t l = 0; l < own.size(); ++l) {
      const double excess =
          std::clamp(excess_of(tables_.lists[kind.first_list + l], l, own), -1.0, 1.0);
      // A list that lets nothing go cannot be made longer by more time.
      all.push_back(own[l].departures > 0 ? excess : std::max(excess, 0.0));
    }
  }
  return all;
}

void TimeTuner::step(std::span<const ListLoad> loads, double growth) {
  constexpr double least_gain = 0.15;
  constexpr double most_gain = 30;
  constexpr double longest_step = 0.7;
  const std::vector<double> excess = excesses(loads);
  for (std::size_t l = 0; l < excess.size(); ++l) {
    if (excess[l] == 0) {
      continue;
    }
    gains_[l] =
        std::clamp(gains_[l] * (excess[l] * earlier_[l] < 0 ? 0.5 : growth), least_gain, most_gain);
    earlier_[l] = excess[l];
    tables_.lists[l].time *=
        std::exp(-std::clamp(gains_[l] * excess[l], -longest_step, longest_step));
  }
}

void TimeTuner::set_jitter(std::span<const ListLoad> loads, std::span<const ListTally> tallies) {
  for (const JoinedTables::Kind& kind : tables_.kinds) {
    for (std::size_t l = kind.first_list; l < kind.first_list + kind.lists; ++l) {
      const ListTally& first = tallies[kind.first_list];
      if (first.entries > 0) {
        StageList& list = tables_.lists[l];
        const double jitter = jitter_of(list, loads[l].departures * list.time,
                                        1 - first.entries_in_step / first.entries);
        list.variation = std::max(own_variations_[l], jitter);
      }
    }
  }
}

double TimeTuner::residual(std::span<const ListLoad> loads) const {
  const std::vector<double> excess = excesses(loads);
  double sum = 0;
  for (std::size_t l = 0; l < excess.size(); ++l) {
    if (!tables_.lists[l].imbalance) {
      sum += std::abs(excess[l]) * loads[l].requests * caches_with_[l];
    }
  }
  return sum;
}

std::vector<CharacteristicTime> TimeTuner::times(std::span<const ListLoad> loads) const {
  std::vector<CharacteristicTime> times;
  for (std::size_t cache = 0; cache < tables_.kind_of.size(); ++cache) {
    const JoinedTables::Kind& kind = tables_.kinds[tables_.kind_of[cache]];
    for (std::size_t l = kind.first_list; l < kind.first_list + kind.lists; ++l) {
      times.push_back({cache + 1, tables_.lists[l].name, loads[l].length,
                       loads[l].departures > 0 ? tables_.lists[l].time : HUGE_VAL});
    }
  }
  return times;
}

double TimeTuner::longest_time() const {
  double longest = 0;
  for (const StageList& list : tables_.lists) {
    longest = std::max(longest, list.time);
  }
  return longest;
}

}  // namespace cachechain
