#include <algorithm>
#include <numeric>
#include <queue>

#include "base/messages.hpp"
#include "base/task.hpp"
#include "cachechain/markov/solve.hpp"
#include "markov/caches/reduction.hpp"
#include "models/exact_popularity.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {
namespace {

/// Minimises Σ weight_i · Π (lost_k over the caches that hold i). The weights fall with their rank,
/// and a placement lists ranks.
struct PlacementProblem {
  std::vector<double> weights;
  std::vector<std::size_t> capacities;
  std::vector<double> lost;
};

// With equal losses only the number of copies counts. The feasible numbers form a polymatroid (the
// Gale–Ryser conditions) and the gain is concave, so taking the best next copy is optimal.
Placement place_greedily(const PlacementProblem& problem) {
  const std::size_t caches = problem.capacities.size();
  // room[j]: how many more copies the j + 1 heaviest contents may have together. Past the largest
  // capacity the bound is the total, which the count of copies below keeps.
  const std::size_t largest = std::ranges::max(problem.capacities);
  const bool even = largest == std::ranges::min(problem.capacities);
  std::vector<std::size_t> room(even ? 0 : largest);
  for (std::size_t j = 0; j < room.size(); ++j) {
    for (const std::size_t capacity : problem.capacities) {
      room[j] += std::min(capacity, j + 1);
    }
  }
  std::vector<std::size_t> copies(problem.weights.size());
  std::priority_queue<std::pair<double, std::int64_t>> gains;
  for (std::int64_t rank = 0; rank < std::ssize(copies); ++rank) {
    gains.emplace(problem.weights[rank], -rank);
  }
  auto left = std::accumulate(problem.capacities.begin(), problem.capacities.end(), std::size_t{0});
  const Task task("placing contents", left);
  Pace pace;
  while (left > 0 && !gains.empty()) {
    const auto [gain, order] = gains.top();
    gains.pop();
    const auto later = std::span(room).subspan(std::min<std::size_t>(-order, room.size()));
    if (copies[-order] < caches && std::ranges::find(later, 0) == later.end()) {
      std::ranges::for_each(later, [](std::size_t& count) { --count; });
      ++copies[-order];
      --left;
      pace.step();
      gains.emplace(gain * problem.lost.front(), order);
    }
  }
  Placement placement(caches);
  std::vector<std::size_t> roomiest(caches);
  std::iota(roomiest.begin(), roomiest.end(), 0);
  for (Content rank = 0; rank < copies.size() && copies[rank] > 0; ++rank) {
    std::ranges::stable_sort(roomiest, std::greater(), [&](std::size_t k) {
      return problem.capacities[k] - placement[k].size();
    });
    for (std::size_t copy = 0; copy < copies[rank]; ++copy) {
      placement[roomiest[copy]].push_back(rank);
    }
  }
  return placement;
}

// Heavier contents go to the sets of caches that lose less, or swapping two would gain. So only the
// number of contents in each set is open, and single caches take whatever room is left.
class PlacementSearch {
 public:
  PlacementSearch(const PlacementProblem& problem, const SolveOptions& options)
      : room_(problem.capacities), before_(problem.weights.size() + 1) {
    std::partial_sum(problem.weights.begin(), problem.weights.end(), before_.begin() + 1);
    const std::size_t caches = room_.size();
    // A cache divides its room among the 2^(M−1) sets that it is in; this bounds the ways.
    const double shared_sets = std::ldexp(1, caches) - caches - 1;
    const double total = std::accumulate(room_.begin(), room_.end(), 0.0) / 2;
    const double ways = std::exp(std::lgamma(total + shared_sets + 1) - std::lgamma(total + 1) -
                                 std::lgamma(shared_sets + 1));
    require_work(caches > 12 ? HUGE_VAL : ways * std::ldexp(caches, caches),
                 "the search for the best placement in caches of unequal delivery",
                 "use equal delivery probabilities, or fewer or smaller caches", options);
    for (unsigned members = 1; members < 1U << caches; ++members) {
      Group& group = groups_.emplace_back();
      for (std::size_t k = 0; k < caches; ++k) {
        if ((members >> k & 1) != 0) {
          group.caches.push_back(k);
          group.lost *= problem.lost[k];
        }
      }
    }
    std::ranges::stable_sort(groups_, {}, &Group::lost);
    const Task task("searching the placements", ways);
    Pace pace;
    search(0, pace);
  }

  Placement best() const {
    Placement placement(room_.size());
    Content rank = 0;
    for (const Group& group : best_) {
      for (std::size_t i = 0; i < group.count && rank + 1 < before_.size(); ++i, ++rank) {
        std::ranges::for_each(group.caches, [&](std::size_t k) { placement[k].push_back(rank); });
      }
    }
    return placement;
  }

 private:
  struct Group {
    std::vector<std::size_t> caches;
    double lost = 1;
    std::size_t count = 0;
  };

  void search(std::size_t at, Pace& pace) {
    if (at == groups_.size()) {
      score();
      pace.step();
      return;
    }
    Group& group = groups_[at];
    const auto has_room = [&](std::size_t k) { return room_[k] > 0; };
    group.count = 0;
    search(at + 1, pace);
    while (group.caches.size() > 1 && std::ranges::all_of(group.caches, has_room)) {
      std::ranges::for_each(group.caches, [&](std::size_t k) { --room_[k]; });
      ++group.count;
      search(at + 1, pace);
    }
    if (group.caches.size() > 1) {
      std::ranges::for_each(group.caches, [&](std::size_t k) { room_[k] += group.count; });
    }
  }

  void score() {
    long double saved = 0;
    std::size_t rank = 0;
    for (Group& group : groups_) {
      group.count = group.caches.size() == 1 ? room_[group.caches.front()] : group.count;
      const std::size_t end = std::min(rank + group.count, before_.size() - 1);
      saved += (before_[end] - before_[rank]) * (1 - group.lost);
      rank = end;
    }
    if (saved > most_saved_) {
      most_saved_ = saved;
      best_ = groups_;
    }
  }

  std::vector<std::size_t> room_;
  /// The sum of the weights before each rank.
  std::vector<long double> before_;
  std::vector<Group> groups_;
  std::vector<Group> best_;
  long double most_saved_ = -1;
};

/// By content, the probability that a request is for it and that the `others` do not answer.
std::vector<double> left_by(const CacheSystem& system, const CacheList& others,
                            const SolveOptions& options) {
  if (others.empty()) {
    return probabilities_as<double>(system.popularity());
  }
  const CacheSystem rest = subsystem(system, others);
  std::vector<double> weights = miss_weights<double>(rest);
  const CacheList churning = without_redundant(rest, churning_caches(rest));
  if (churning.empty()) {
    return weights;
  }
  if (!formula_is_in_reach(subsystem(rest, churning), options)) {
    throw Refused(format_message(
        "{} needs each content's hit probability in the other caches, which is known for one LRU, "
        "FIFO or Random cache or two LRU caches, within {}; list a start instead",
        Remedy{"start", "best"}, Remedy{"max-work"}));
  }
  std::ranges::transform(
      weights,
      formula_misses(subsystem(rest, churning), ContentTerms::listed(rest.popularity()), options)
          .by_term,
      weights.begin(), std::multiplies());
  return weights;
}

}  // namespace

Start best_start(const CacheSystem& system, const SolveOptions& options) {
  require_covered("the search for the best start", {Feature::delays}, system.features(),
                  "list the contents in " + Remedy{"start"} + ", or leave that out");
  const Watch watch = Watch::of(options);
  CacheList fixed;
  CacheList others;
  PlacementProblem problem;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const Cache& cache = system.caches()[k];
    (cache.policy == Policy::fixed ? fixed : others).push_back(k);
    if (cache.policy == Policy::fixed) {
      problem.capacities.push_back(system.slots(k));
      problem.lost.push_back(cache.delivery.complement().value());
    }
  }
  if (fixed.empty()) {
    throw BadInput(format_message("{} places contents in static caches; add {}",
                                  Remedy{"start", "best"}, Remedy{"policy", "static"}));
  }
  problem.weights = left_by(system.with_delays({}).with_start({}), others, options);
  std::vector<Content> ranked(system.contents());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::ranges::stable_sort(ranked, std::greater(), [&](Content c) { return problem.weights[c]; });
  std::ranges::sort(problem.weights, std::greater());

  const bool equal_losses = std::ranges::count(problem.lost, problem.lost[0]) == std::ssize(fixed);
  const Placement ranks = equal_losses && fixed.size() != 2
                              ? place_greedily(problem)
                              : PlacementSearch(problem, options).best();
  Start start{.kind = Start::Kind::listed, .placement = Placement(system.caches().size())};
  for (std::size_t j = 0; j < fixed.size(); ++j) {
    // Room that no further copy can use is filled all the same, with the heaviest that are absent.
    std::vector<Content> held = ranks[j];
    for (Content rank = 0; held.size() < problem.capacities[j]; ++rank) {
      if (!std::ranges::binary_search(ranks[j], rank)) {
        held.push_back(rank);
      }
    }
    std::ranges::transform(held, held.begin(), [&](Content rank) { return ranked[rank]; });
    std::ranges::sort(held);
    start.placement[fixed[j]] = std::move(held);
  }
  return start;
}

}  // namespace cachechain
