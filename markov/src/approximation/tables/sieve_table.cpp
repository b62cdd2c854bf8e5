#include <fmt/format.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include <boost/math/special_functions/expint.hpp>
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/approximation/stages/fixed_draws.hpp"
#include "src/approximation/stages/length_equations.hpp"
#include "src/approximation/tables/tables.hpp"
#include "src/formulas/characteristic_time.hpp"
#include "src/traffic/adaptive_tables.hpp"

namespace cachechain {
namespace {

// SIEVE has no fixed times. In each round its hand first sweeps the contents that it has passed
// before, and evicts those that were not requested since. As many newcomers take their places, at
// the front. The hand then closes in on the newest. With g newcomers ahead of it, each waits for g
// misses, and stays only if it is requested meanwhile. Each that stays shortens g by one, and the
// round ends at g = 1.
//
// The last few steps of g take most of a round, so its length is random however large the cache is.
// A short round evicts far more than a long one, and the mean round gives the wrong answer. So the
// contents' probabilities are followed through many rounds, whose steps take random times.

/// Sums over some rounds. The arrays are by node.
struct SieveTally {
  explicit SieveTally(Eigen::Index nodes)
      : time_absent(Eigen::ArrayXd::Zero(nodes)), changes(Eigen::ArrayXd::Zero(nodes)) {}

  double time = 0;
  Eigen::ArrayXd time_absent;
  /// The probabilities that a newcomer stays, and that a passed content is evicted.
  Eigen::ArrayXd changes;
  /// The integral of g over the time.
  double newcomers = 0;
  std::vector<WeightedTime> waits;
  std::vector<WeightedTime> rounds;
};

class SieveRounds {
 public:
  /// It starts with what an LRU cache holds. `fetch` is the mean time of a fetch.
  SieveRounds(CatalogueNodes nodes, double held, double fetch)
      : q_(nodes.size()), counts_(nodes.size()), fetch_(fetch) {
    std::ranges::transform(nodes, q_.begin(), &CompressedCatalogue::Node::q);
    std::ranges::transform(nodes, counts_.begin(), &CompressedCatalogue::Node::count);
    const double time = lru_characteristic_time(nodes, held - 1);
    unpassed_ = (-time * q_).exp();
    unmarked_ = (1 - unpassed_) * unpassed_;
  }

  SieveTally run(std::size_t rounds) {
    SieveTally tally(q_.size());
    for (std::size_t round = 0; round < rounds; ++round) {
      const double start = tally.time;
      sweep(tally);
      while (ahead_ > 1 + slack) {
        close_in(tally);
      }
      tally.rounds.push_back({.time = tally.time - start, .weight = 1});
    }
    return tally;
  }

 private:
  /// g is a mean, so it need not be an integer. It counts as one if it is this close.
  static constexpr double slack = 0.05;

  /// The mean wait w of g newcomers, by Newton's method from below. A content that the hand has not
  /// passed is in turn out for 1 / q, being fetched, and a newcomer for w. `absent_` is set to the
  /// first share.
  double wait_of(double newcomers) {
    double wait = newcomers / (counts_ * unpassed_ * q_).sum();
    for (int step = 0; step < 200; ++step) {
      pace_.step(q_.size());
      absent_ = unpassed_ / (1 + (wait + fetch_) * q_);
      const double lacking = newcomers - wait * (counts_ * absent_ * q_).sum();
      if (std::abs(lacking) <= 1e-4 * newcomers) {
        return wait;
      }
      wait +=
          lacking / (counts_ * absent_ * q_ * (1 + fetch_ * q_) / (1 + (wait + fetch_) * q_)).sum();
    }
    throw NoAnswer(
        "the approximation did not converge: the calculation of SIEVE's hand broke down; use "
        "simulate");
  }

  void spend(double time, double wait, SieveTally& tally) const {
    tally.time += time;
    tally.time_absent += time * absent_ * (1 + fetch_ * q_);
    tally.newcomers += time * ahead_;
    tally.waits.push_back({.time = wait, .weight = time * ahead_ / wait});
  }

  // The sweep takes a miss for each eviction, and contents that are requested meanwhile are spared.
  void sweep(SieveTally& tally) {
    const double gap = wait_of(1);
    double evictions = (counts_ * unmarked_).sum();
    for (int step = 0; step < 3; ++step) {
      evicted_ = unmarked_ * (-(ahead_ + evictions) * gap * q_).exp();
      evictions = std::sqrt(evictions * (counts_ * evicted_).sum());
    }
    // Their number is random too, with about a Poisson law. It is less uncertain than that by
    // about a half, since the newcomer that stayed last has had little time to be requested again.
    const double variance = (counts_ * evicted_ * (1 - evicted_)).sum();
    if (const double uncertain = variance - 0.5; uncertain > 0) {
      evicted_ *= 1 + (1 - evicted_) * (draws_.poisson(uncertain) - uncertain) / variance;
      evicted_ = evicted_.min(1 - unpassed_);
    }
    tally.changes += evicted_ / (1 - unpassed_).max(1e-300);
    unpassed_ += evicted_;
    unmarked_ = 1 - unpassed_;
    ahead_ += (counts_ * evicted_).sum();
    const double wait = wait_of(ahead_);
    spend(wait, wait, tally);
  }

  // One step of g, or many at once while g is large.
  void close_in(SieveTally& tally) {
    const double g = ahead_;
    const double steps = g - std::max(std::ceil(0.75 * g - slack) - 1, 1.0);
    const double wait = wait_of(g);
    // The odds that a request comes within g misses are (1 + q w / g)^g − 1. Three terms suffice.
    const double second = (g - 1) / (2 * g);
    const double third = second * std::max(g - 2, 0.0) / (3 * g);
    rates_ = wait * q_;
    rates_ *= 1 + rates_ * (second + third * rates_);
    rates_ = q_ * rates_ / ((1 + rates_) * (1 + (wait + fetch_) * q_));
    const double mean_step = 1 / (counts_ * unpassed_ * rates_).sum();
    // Later steps are slower, in proportion to 1 / g. Each takes an exponential time.
    const double mean = mean_step * g * std::log((g + 0.5) / (g - steps + 0.5));
    const double time = mean * (1 + (draws_.exponential() - 1) / std::sqrt(std::max(steps, 1.0)));
    spend(time, wait, tally);
    rates_ *= steps * mean_step;
    rates_ /= 1 + rates_;
    tally.changes += rates_;
    unmarked_ = unmarked_ * (-time * q_).max(-100).exp() + unpassed_ * rates_;
    ahead_ -= (counts_ * unpassed_ * rates_).sum();
    unpassed_ = (unpassed_ * (1 - rates_)).max(1e-100);
  }

  Eigen::ArrayXd q_;
  Eigen::ArrayXd counts_;
  double fetch_;
  /// By node, the probability that a content is out or a newcomer.
  Eigen::ArrayXd unpassed_;
  /// The probability that the hand has passed it, and that it was not requested since.
  Eigen::ArrayXd unmarked_;
  /// g, the number of newcomers.
  double ahead_ = 1;
  FixedDraws draws_;
  Pace pace_{0};
  // These are members only so that the steps allocate nothing.
  Eigen::ArrayXd absent_;
  Eigen::ArrayXd evicted_;
  Eigen::ArrayXd rates_;
};

enum SieveList : std::uint8_t { ahead, behind };

/// CLOCK's stages twice: for the newcomers, and for the contents that the hand has passed.
StageTable sieve_stages() {
  enum : std::uint8_t { new_clear, new_set, passed_clear, passed_set };
  return {.lists = {{.name = "newcomers"}, {.name = "passed"}},
          .stages = {{.list = ahead, .on_request = new_set, .on_timeout = Stage::out},
                     {.list = ahead, .on_request = new_set, .on_timeout = passed_clear},
                     {.list = behind, .on_request = passed_set, .on_timeout = Stage::out},
                     {.list = behind, .on_request = passed_set, .on_timeout = passed_clear}}};
}

/// This table serves only to tell how SIEVE goes with other caches.
FittedTable table_from(const SieveTally& tally, double capacity) {
  const double newcomers = tally.newcomers / tally.time;
  StageTable table = sieve_stages();
  set_random_time(table.lists[ahead], tally.waits);
  set_random_time(table.lists[behind], tally.rounds);
  for (StageList& list : table.lists) {
    list.swing = std::exchange(list.variation, 0);
  }
  const Eigen::ArrayXd misses = tally.time_absent / tally.time;
  const Eigen::ArrayXd relaxation_times = tally.time / tally.changes.max(1e-6);
  return {.table = table,
          .misses = {misses.begin(), misses.end()},
          .relaxation_times = {relaxation_times.begin(), relaxation_times.end()},
          .loads = {{.length = newcomers}, {.length = capacity - newcomers}}};
}

/// For a cache of so many contents.
FittedTable by_rounds(const TableRequest& request, double held) {
  const CatalogueNodes nodes = request.nodes;
  constexpr std::size_t rounds_to_average = 8000;
  constexpr std::size_t most_rounds = 200'000;
  // Under a very steep law the rounds may change nothing, and then show no relaxation time.
  constexpr double as_good_as_unchanged = 1e-9;
  SieveRounds sieve(nodes, held, request.fetches.mean);
  double elapsed = sieve.run(rounds_to_average / 4).time;
  double miss = HUGE_VAL;
  for (std::size_t rounds = 0; rounds < most_rounds; rounds += rounds_to_average) {
    const SieveTally tally = sieve.run(rounds_to_average);
    FittedTable fitted = table_from(tally, held);
    const double earlier = std::exchange(miss, miss_ratio(fitted, nodes));
    if (elapsed >= settling_time(fitted, nodes) ||
        std::abs(miss - earlier) < as_good_as_unchanged) {
      return fitted;
    }
    elapsed += tally.time;
  }
  throw NoAnswer(
      fmt::format("the approximation did not converge: SIEVE had not settled after {} rounds of "
                  "its hand; use simulate",
                  grouped(most_rounds)));
}

// The hand counts contents and not bytes. So this looks for the count that fills the cache.
FittedTable by_rounds_with_sizes(const TableRequest& request) {
  constexpr int most_steps = 8;
  constexpr double tolerance = 2e-3;
  const double most_held = request.fitting.contents - 0.5;
  double held = request.lru_count();
  for (int step = 0; step < most_steps; ++step) {
    held = std::clamp(held, std::min(1.5, most_held), most_held);
    FittedTable fitted = by_rounds(request, held);
    double used = 0;
    for (std::size_t node = 0; node < request.nodes.size(); ++node) {
      used += request.sizes[node] * (1 - fitted.misses[node]);
    }
    if (std::abs(used / request.filled() - 1) <= tolerance) {
      for (ListLoad& load : fitted.loads) {
        load.length *= used / held;
      }
      return fitted;
    }
    held *= request.filled() / used;
  }
  report_no_times();
}

// Each passed content that is erased lets in one more newcomer, and each newcomer that stays is one
// fewer. So g is like the customers of a queue with unlimited servers, and a round lasts until that
// is empty: a time of about (e^ρ / ρ) / r for a load ρ, where each newcomer stays at the rate r.
// With more than a little erasure the hand thus never comes round again.
double log_round_under_erasure(std::span<const ListLoad> loads) {
  constexpr double highest_load = 50;
  const ListLoad& passed = loads[behind];
  const double rate = std::max(passed.erasures + passed.departures, 1e-300) / loads[ahead].contents;
  const double load = std::clamp(passed.erasures / rate, 1e-9, highest_load);
  const double swept = passed.departures * passed.time;
  const double to_empty = boost::math::expint(load) - std::log(load);
  return std::log((std::log1p(swept / (1 + load)) + to_empty) / rate);
}

FittedTable with_erasure(const TableRequest& request) {
  StageTable table = sieve_stages();
  table.lists[ahead].length = request.capacity;
  table.lists[ahead].counted_with = {behind};
  table.lists[behind].may_fall_short = true;
  table.lists[behind].variation = 0.5;
  table.lists[behind].imbalance = [](std::span<const ListLoad> loads) {
    return std::log(loads[behind].time) - log_round_under_erasure(loads);
  };
  return fit_times(table, request);
}

}  // namespace

FittedTable sieve_table(const TableRequest& request) {
  // A cache of one place holds the last content that was requested.
  if (request.capacity == 1) {
    return fifo_table(request);
  }
  if (request.traffic != nullptr) {
    return sieve_under_traffic(request);
  }
  if (request.erasure.any()) {
    return with_erasure(request);
  }
  return request.has_sizes() ? by_rounds_with_sizes(request) : by_rounds(request, request.capacity);
}

}  // namespace cachechain
