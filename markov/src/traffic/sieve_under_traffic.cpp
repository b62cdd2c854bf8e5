#include <algorithm>
#include <cmath>

#include "src/approximation/stages/length_equations.hpp"
#include "src/traffic/adaptive_tables.hpp"
#include "src/traffic/fit_to_traffic.hpp"
#include "src/traffic/renewal_chain.hpp"

namespace cachechain {
namespace {

// In each round SIEVE's hand first sweeps the contents that it has passed before. The newcomers of
// that time W wait ahead of it, and it then closes in on the newest. A newcomer that has waited w
// stays with the probability s(w) that it was requested meanwhile. Each that stays shortens the
// wait by one miss. So the wait falls by dw while newcomers arrive for dw / s(w), and the round
// ends when it is down to one miss. Bursts keep s above 0, which makes the rounds fairly regular.

enum RoundList : std::uint8_t { round_newcomers, round_first_pass, round_passed };

/// CLOCK's stages three times: ahead of the hand, until its next sweep, and from sweep to sweep.
StageTable round_stages() {
  enum : std::uint8_t { new_clear, new_set, first_clear, first_set, passed_clear, passed_set };
  return {
      .lists = {{.name = "newcomers"}, {.name = "passed once"}, {.name = "passed"}},
      .stages = {{.list = round_newcomers, .on_request = new_set, .on_timeout = Stage::out},
                 {.list = round_newcomers, .on_request = new_set, .on_timeout = first_clear},
                 {.list = round_first_pass, .on_request = first_set, .on_timeout = Stage::out},
                 {.list = round_first_pass, .on_request = first_set, .on_timeout = passed_clear},
                 {.list = round_passed, .on_request = passed_set, .on_timeout = Stage::out},
                 {.list = round_passed, .on_request = passed_set, .on_timeout = passed_clear}}};
}

/// The table for a sweep of this length, if the misses stay as they were.
class RoundPlanner {
 public:
  RoundPlanner(const TableRequest& request, const FittedTable& last)
      : traffic_(request.traffic->traffic), delivery_(request.traffic->delivery) {
    for (std::size_t j = 0; j < last.misses.size(); ++j) {
      entries_.push_back(delivery_ * traffic_.classes()[j].share * last.misses[j]);
      insertions_ += entries_.back();
      // A content's first request is never its last, unless it has only one. Of the later ones, one
      // is.
      const double once = traffic_.classes()[j].gaps.last();
      const double later_misses = std::max(1 - once / std::max(last.misses[j], once), 0.0);
      goes_on_.push_back(once < 1 ? std::max(1 - later_misses * once / (1 - once), 0.0) : 0);
    }
    if (last.loads.size() > round_passed && last.loads[round_first_pass].departures > 0) {
      older_share_ = std::min(
          last.loads[round_passed].departures / last.loads[round_first_pass].departures, 1.0);
    }
  }

  StageTable table_for(double sweep) const {
    constexpr int steps = 24;
    constexpr int steps_per_pass = 3;
    StageTable table = round_stages();
    const double shortest = std::min(0.5 / insertions_, sweep / 2);
    double closing = 0;
    double round = 0;
    double variance = 0;
    std::vector<WeightedTime>& first_passes = table.lists[round_first_pass].law;
    for (int step = 0; step < steps; ++step) {
      // Short waits take much of a round, and so get narrow steps.
      const double low = std::lerp(shortest, sweep, std::pow(1.0 * step / steps, 3));
      const double high = std::lerp(shortest, sweep, std::pow((step + 1.0) / steps, 3));
      const double wait = (low + high) / 2;
      const double arriving = (high - low) / stays_after(wait);
      table.lists[round_newcomers].law.push_back({delivery_ * wait, arriving});
      // The next sweep evicts the older contents first, and then these in their order.
      const double swept = std::lerp(sweep - wait, sweep, older_share_);
      const double until_swept = closing + (arriving - (high - low)) / 2 + swept;
      if (step % steps_per_pass == 0) {
        first_passes.emplace_back();
      }
      WeightedTime& pass = first_passes.back();
      pass.weight += high - low;
      pass.time = std::lerp(pass.time, delivery_ * until_swept, (high - low) / pass.weight);
      closing += arriving - (high - low);
      round += arriving;
      // Each newcomer that stays takes an exponential time to come.
      variance += arriving * arriving / ((high - low) * insertions_);
    }
    const auto rounds = two_point_law(delivery_ * round, std::max(round * round / variance, 1.0));
    table.lists[round_passed].law = {rounds.begin(), rounds.end()};
    for (StageList& list : table.lists) {
      set_random_time(list, list.law);
    }
    return table;
  }

 private:
  double stays_after(double wait) const {
    // Keeps a round finite where no newcomer is ever requested again so soon.
    constexpr double least = 1e-9;
    double stays = 0;
    for (std::size_t j = 0; j < entries_.size(); ++j) {
      const double requested = goes_on_[j] * traffic_.classes()[j].gaps.finite_at(wait).ended;
      // After a lost request the content has about the same chance again.
      stays += entries_[j] * delivery_ * requested / (1 - (1 - delivery_) * requested);
    }
    return std::max(stays / insertions_, least);
  }

  const Traffic& traffic_;
  double delivery_;
  /// By class, the contents that are stored for each of the user's requests.
  std::vector<double> entries_;
  /// By class, the probability that such a content is ever requested again.
  std::vector<double> goes_on_;
  double insertions_ = 0;
  /// The share of a sweep's evictions that take contents which were passed more than once.
  double older_share_ = 0.5;
};

}  // namespace

// The sweep that fills the cache is found while the misses settle. They would spoil a secant, so
// the length is taken to grow as some power of the sweep, which is doubled whenever a step
// overshoots.
FittedTable sieve_under_traffic(const TableRequest& request) {
  constexpr int most_steps = 60;
  constexpr double tolerance = 2e-4;
  FittedTable fitted =
      fit_to_traffic({.lists = {{.name = "cache", .length = 1.0 * request.capacity}},
                      .stages = {{.restarts = true}}},
                     request);
  double log_sweep = std::log(fitted.table.lists.front().time / request.traffic->delivery / 3);
  double power = 1;
  double last_excess = 0;
  for (int turn = 0; turn < most_steps; ++turn) {
    const double last_miss = miss_ratio(fitted, request.nodes);
    fitted = measured_under_traffic(RoundPlanner(request, fitted).table_for(std::exp(log_sweep)),
                                    request);
    double length = 0;
    for (const ListLoad& load : fitted.loads) {
      length += load.length;
    }
    const double excess = std::log(length / request.filled());
    if (std::abs(excess) <= tolerance &&
        std::abs(miss_ratio(fitted, request.nodes) - last_miss) <= tolerance) {
      return fitted;
    }
    power = excess * last_excess < 0 ? 2 * power : std::max(power / 1.5, 0.3);
    log_sweep -= excess / power;
    last_excess = excess;
  }
  report_no_times();
}

}  // namespace cachechain
