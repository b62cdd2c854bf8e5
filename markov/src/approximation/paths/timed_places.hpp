#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "src/approximation/stages/fixed_draws.hpp"
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// The tables of several kinds of cache, with their lists and their stages numbered through.
struct JoinedTables {
  struct Kind {
    /// Its first stage. `Stage::out` for a cache without room, which has no table.
    int entry = Stage::out;
    double admission = 1;
    std::size_t first_list = 0;
    std::size_t lists = 0;
  };

  /// Appends a kind. Within `lists`, `counted_with` keeps the table's own numbers.
  void add(const StageTable& table);

  std::vector<Kind> kinds;
  std::vector<StageList> lists;
  std::vector<Stage> stages;
  /// By cache.
  std::vector<std::size_t> kind_of;
  /// As `PathProblem::peers`.
  std::vector<std::vector<std::size_t>> peers;
};

/// What some contents did in one list.
struct ListTally {
  double time_spent = 0;
  /// The requests that the policy acted on there, and how often the list's time ended.
  double requests = 0;
  double timeouts = 0;
  /// For the first list of a cache with peers: how often a content came in from outside, and how
  /// often it came into a peer at about the same time.
  double entries = 0;
  double entries_in_step = 0;
};

/// Where one content is in each of several caches, on a sampled path. A stay ends by the list's
/// time as that is now, so the times may be tuned while the path goes on. Within each cache the
/// calls' times must not fall.
class TimedPlaces {
 public:
  /// The content starts out. All three must outlive this, and `tallies` is by list.
  TimedPlaces(const JoinedTables& tables, std::vector<ListTally>& tallies, FixedDraws& draws)
      : tables_(tables), tallies_(tallies), draws_(draws), places_(tables.kind_of.size()) {}

  static constexpr double bytes_per_cache = 24;

  bool holds(std::size_t cache, double now) {
    Place& place = places_[cache];
    run_until(now, place);
    return place.stage != Stage::out && !list_of(place).is_ghost;
  }

  /// The policy's step for a hit or a miss. Returns whether the cache then holds the content.
  bool request(std::size_t cache, double now) {
    Place& place = places_[cache];
    run_until(now, place);
    if (place.stage == Stage::out) {
      const JoinedTables::Kind& kind = tables_.kinds[tables_.kind_of[cache]];
      if (kind.admission == 1 || draws_.uniform() < kind.admission) {
        enter(kind.entry, now, place);
        count_entry(cache, now);
      }
      return place.stage != Stage::out;
    }
    const Stage& stage = tables_.stages[place.stage];
    ++tallies_[stage.list].requests;
    if (stage.restarts) {
      count_stay(now, place);
      enter(stage.on_request, now, place);
    } else {
      place.stage = stage.on_request;
    }
    return true;
  }

  /// Counts the stays up to this time, and then sets the clock back by it.
  void end_round(double duration) {
    for (Place& place : places_) {
      run_until(duration, place);
      place.entered -= duration;
      if (place.stage != Stage::out) {
        count_stay(duration, place);
        place.started -= duration;
      }
    }
  }

 private:
  struct Place {
    /// When its timer started. Before 0, that was in an earlier round.
    double started = 0;
    /// When it last came in from outside.
    double entered = -HUGE_VAL;
    /// The timer runs for this multiple of the list's time.
    float stretch = 1;
    int stage = Stage::out;
  };

  const StageList& list_of(const Place& place) const {
    return tables_.lists[tables_.stages[place.stage].list];
  }

  void count_stay(double until, const Place& place) {
    tallies_[tables_.stages[place.stage].list].time_spent +=
        std::max(until, 0.0) - std::max(place.started, 0.0);
  }

  std::size_t first_list_of(std::size_t cache) const {
    return tables_.kinds[tables_.kind_of[cache]].first_list;
  }

  void count_entry(std::size_t cache, double now) {
    // As a share of the first list's time.
    constexpr double nearly_at_once = 0.1;
    if (tables_.peers.empty() || tables_.peers[cache].empty()) {
      return;
    }
    places_[cache].entered = now;
    ++tallies_[first_list_of(cache)].entries;
    const double since = now - nearly_at_once * tables_.lists[first_list_of(cache)].time;
    for (const std::size_t peer : tables_.peers[cache]) {
      if (places_[peer].entered >= since) {
        for (const std::size_t each : {cache, peer}) {
          tallies_[first_list_of(each)].entries_in_step += 1.0 / tables_.peers[each].size();
        }
      }
    }
  }

  /// With mean 1 and this variance. A narrow gamma law is replaced by a triangular one, which is
  /// several times quicker to draw.
  double drawn_stretch(double variation) {
    constexpr double narrow = 0.1;
    if (variation > narrow) {
      return draws_.gamma(1 / variation);
    }
    const double first = draws_.uniform();
    return 1 + std::sqrt(6 * variation) * (first + draws_.uniform() - 1);
  }

  void enter(int stage, double at, Place& place) {
    place = {.started = at, .entered = place.entered, .stage = stage};
    if (stage != Stage::out && list_of(place).variation > 0) {
      place.stretch = static_cast<float>(drawn_stretch(list_of(place).variation));
    }
  }

  void run_until(double now, Place& place) {
    while (place.stage != Stage::out) {
      const double end = place.started + place.stretch * list_of(place).time;
      if (end > now) {
        return;
      }
      const Stage& stage = tables_.stages[place.stage];
      count_stay(end, place);
      ++tallies_[stage.list].timeouts;
      enter(stage.on_timeout, end, place);
    }
  }

  const JoinedTables& tables_;
  std::vector<ListTally>& tallies_;
  FixedDraws& draws_;
  std::vector<Place> places_;
};

inline void JoinedTables::add(const StageTable& table) {
  const int first_stage = static_cast<int>(stages.size());
  const int first_list = static_cast<int>(lists.size());
  kinds.push_back({table.stages.empty() ? Stage::out : first_stage, table.admission, lists.size(),
                   table.lists.size()});
  lists.insert(lists.end(), table.lists.begin(), table.lists.end());
  for (Stage stage : table.stages) {
    stage.list += first_list;
    stage.on_request += first_stage;
    stage.on_timeout = stage.on_timeout == Stage::out ? Stage::out : stage.on_timeout + first_stage;
    stages.push_back(stage);
  }
}

}  // namespace cachechain
