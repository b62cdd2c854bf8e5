#include "src/approximation/stages/fit_with_erasure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <Eigen/Cholesky>
#include "src/approximation/stages/length_equations.hpp"
#include "src/approximation/stages/lone_paths.hpp"

namespace cachechain {
namespace {

/// The times are found on short paths, and then corrected on long ones.
constexpr double short_steps = 5e4;
constexpr double medium_steps = 2e5;
constexpr double long_steps = 1.5e6;
/// A list that is longer than it should be by more than this logarithm shows that no times were
/// found.
constexpr double most_overflow = 0.25;

double normal_density(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi); }
double normal_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

StageTable with_endless_times(StageTable table) {
  for (StageList& list : table.lists) {
    list.time = HUGE_VAL;
  }
  return table;
}

FittedTable fitted_from(StageTable table, const TableRequest& request, SampledLoads sampled,
                        double full_share = 0) {
  // Beyond this many of its own requests a content is seldom absent, so its memory matters little.
  constexpr double longest_memory = 200;
  for (std::size_t node = 0; node < request.nodes.size(); ++node) {
    sampled.cycles[node] = std::min(sampled.cycles[node], longest_memory / request.nodes[node].q);
  }
  FittedTable fitted{.table = std::move(table),
                     .relaxation_times = std::move(sampled.cycles),
                     .loads = total_loads(sampled.loads),
                     .full_share = full_share};
  fitted.set_misses(std::move(sampled.misses), request);
  return fitted;
}

/// What the cache would hold if it never evicted. That is a sum over independent contents, and so
/// has about a normal law.
class UnboundedFill {
 public:
  UnboundedFill(const StageTable& table, const TableRequest& request, double steps)
      : sampled_(sample_loads(with_endless_times(table), request, steps)), room_(request.filled()) {
    for (const ListLoad& load : total_loads(sampled_.loads)) {
      mean_ += load.length;
    }
    for (std::size_t node = 0; node < request.nodes.size(); ++node) {
      // Without eviction the size groups are alike.
      const double miss = sampled_.misses.front()[node];
      variance_ += request.squared_sizes[node] * miss * (1 - miss);
    }
    variance_ = std::max(variance_, 1e-12);
    // An eviction from a full cache removes an entry that would have lived on. Under a fixed timer
    // the victim is about to expire anyway, unless the policy picks it at random. That share was
    // fitted to simulations.
    constexpr double lasting_of_random_victim = 0.85;
    const double under_fixed_timer = lasting_of_random_victim * table.lists.front().variation;
    lasting_ = std::lerp(1.0, under_fixed_timer, sampled_.by_fixed_timer);
  }

  const SampledLoads& sampled() const { return sampled_; }
  double chance_of_overflow() const { return normal_below((mean_ - room_) / std::sqrt(variance_)); }

  /// The mean room in use once the cache evicts. It is less than both that mean and the capacity,
  /// since the cache is full only at times. If victims would have expired at once, it is the mean
  /// of the lesser of the two. If they would have lived as long as any entry, it is the mean of the
  /// fill given that this fits.
  double with_eviction() const {
    // The fill varies less where it is smaller.
    const double spread = std::sqrt(variance_ * std::min(1.0, room_ / mean_));
    const double z = (room_ - mean_) / spread;
    const double lesser = mean_ - spread * (normal_density(z) - z * normal_below(-z));
    constexpr double far_tail = -20;
    const double given_fit =
        z < far_tail ? room_ + spread / z : mean_ - spread * normal_density(z) / normal_below(z);
    return std::max(std::lerp(lesser, given_fit, lasting_), std::min(room_, mean_) / 2);
  }

 private:
  SampledLoads sampled_;
  double room_;
  double mean_ = 0;
  double variance_ = 0;
  double lasting_ = 1;
};

/// The first list's equation must be for the length of the whole cache. That is met by scaling all
/// the times together, and each other list's by its time relative to the first's. A ghost list's
/// time is searched for by itself.
class ErasureFit {
 public:
  ErasureFit(StageTable table, const TableRequest& request)
      : table_(std::move(table)), request_(request), log_times_(table_.lists.size()) {
    // A table may bring times to start from.
    for (std::size_t l = 0; l < table_.lists.size(); ++l) {
      const double given = table_.lists[l].time;
      log_times_[l] = std::log(given > 0 && given < HUGE_VAL ? given : request.lru_time());
    }
  }

  FittedTable fitted() {
    const UnboundedFill unbounded(table_, request_, long_steps);
    constexpr double negligible_chance = 1e-3;
    if (unbounded.chance_of_overflow() < negligible_chance) {
      return fitted_from(with_endless_times(table_), request_, unbounded.sampled());
    }
    const int lists = static_cast<int>(table_.lists.size());
    search(short_steps, {.first_stride = 0.4, .turns = 16 + 8 * std::min(lists, 6)});
    search(medium_steps, {.first_stride = 0.04, .turns = 8 + 2 * std::min(lists, 6)});
    LengthEquations equations = equations_for(unbounded, long_steps);
    if (may_circle() || largest_overflow(equations) > most_overflow / 2) {
      polish(medium_steps);
    }
    fill_exactly(equations);
    // The search ends after so many turns, whether or not it has met the equations.
    if (largest_overflow(equations) > most_overflow) {
      report_no_times();
    }
    for (StageList& list : table_.lists) {
      list.time = equations.is_endless(list) ? HUGE_VAL : list.time;
    }
    return fitted_from(table_, request_, latest_, unbounded.chance_of_overflow());
  }

 private:
  struct Search {
    double first_stride = 0;
    int turns = 0;
  };

  LengthEquations equations_for(const UnboundedFill& unbounded, double steps) {
    return {table_, endless_time(request_.nodes), unbounded.with_eviction() / request_.capacity,
            [this, steps] {
              latest_ = sample_loads(table_, request_, steps);
              return total_loads(latest_.loads);
            }};
  }

  // The lengths have kinks where a time passes a timer, flat stretches beyond, and the paths'
  // noise. So this goes only by each excess's sign. A stride grows while that stays the same, and
  // is halved when it changes (the Rprop rule of Riedmiller and Braun, 1993).
  void search(double steps, const Search& plan) {
    constexpr double growth = 1.3;
    constexpr double longest_stride = 1.5;
    constexpr double close_enough = 2e-3;
    constexpr int turns_per_adapting = 4;
    LengthEquations equations = equations_for(UnboundedFill(table_, request_, steps), steps);
    Eigen::ArrayXd strides = Eigen::ArrayXd::Constant(log_times_.size(), plan.first_stride);
    Eigen::ArrayXd earlier = Eigen::ArrayXd::Zero(log_times_.size());
    Eigen::VectorXd best = log_times_;
    double least_norm = HUGE_VAL;
    for (int turn = 0; turn < plan.turns; ++turn) {
      const Eigen::ArrayXd excess = relative_excesses(equations);
      if ((excess.abs() < close_enough).all()) {
        return;
      }
      if (excess.matrix().norm() < least_norm) {
        least_norm = excess.matrix().norm();
        best = log_times_;
      }
      const Eigen::ArrayXd signs = (excess.abs() < close_enough).select(0, excess.sign());
      strides *= (signs * earlier < 0).select(0.5, 1 + (growth - 1) * signs * earlier);
      strides = strides.min(longest_stride);
      earlier = signs;
      Eigen::ArrayXd moves = -signs * strides;
      for (std::size_t l = 1; l < table_.lists.size(); ++l) {
        moves[l] += table_.lists[l].is_ghost ? 0 : moves[0];
      }
      log_times_ += moves.matrix();
      if (table_.adapt && turn % turns_per_adapting == 0) {
        table_.adapt(table_, latest_.loads);
      }
      limit_times(equations.log_endless());
    }
    if (may_circle()) {
      log_times_ = best;
    }
  }

  /// A balance of flows, such as ARC's, depends on several times at once. Going by signs may then
  /// circle round the root.
  bool may_circle() const {
    return std::ranges::any_of(table_.lists,
                               [](const StageList& list) { return list.imbalance != nullptr; });
  }

  /// Closes in on the root by Levenberg and Marquardt's method, and takes only steps that help.
  void polish(double steps) {
    constexpr int most_turns = 6;
    constexpr double close_enough = 0.01;
    constexpr double difference = 0.05;
    LengthEquations equations = equations_for(UnboundedFill(table_, request_, steps), steps);
    Eigen::VectorXd excess = equations.excesses(log_times_);
    const Eigen::Index lists = excess.size();
    bool has_moved = true;
    for (int turn = 0; turn < most_turns && has_moved && excess.norm() > close_enough; ++turn) {
      Eigen::MatrixXd slopes(lists, lists);
      for (Eigen::Index l = 0; l < lists; ++l) {
        const Eigen::VectorXd moved = log_times_ + difference * Eigen::VectorXd::Unit(lists, l);
        slopes.col(l) = (equations.excesses(moved) - excess) / difference;
      }
      has_moved = false;
      for (const double damping : {1e-4, 1e-2, 1.0}) {
        Eigen::MatrixXd normal = slopes.transpose() * slopes;
        normal.diagonal().array() += damping;
        const Eigen::VectorXd step = normal.ldlt().solve(-slopes.transpose() * excess);
        const Eigen::VectorXd moved = log_times_ + step / std::max(1.0, step.cwiseAbs().maxCoeff());
        if (const Eigen::VectorXd next = equations.excesses(moved); next.norm() < excess.norm()) {
          log_times_ = moved;
          excess = next;
          has_moved = true;
          break;
        }
      }
    }
  }

  Eigen::ArrayXd relative_excesses(LengthEquations& equations) const {
    Eigen::ArrayXd excess = equations.excesses(log_times_);
    for (std::size_t l = 1; l < table_.lists.size(); ++l) {
      const StageList& list = table_.lists[l];
      if (!list.is_ghost && !list.imbalance && !equations.is_endless(list)) {
        excess[l] -= excess[0];
      }
    }
    return excess;
  }

  void limit_times(double log_endless) {
    for (std::size_t l = 1; l < table_.lists.size(); ++l) {
      log_times_[l] = std::min(log_times_[l], log_endless);
    }
  }

  /// In the latest sample, the most by which the logarithm of a list's length is too high.
  double largest_overflow(const LengthEquations& equations) const {
    const std::vector<ListLoad> loads = total_loads(latest_.loads);
    double largest = 0;
    for (std::size_t l = 1; l < loads.size(); ++l) {
      const StageList& list = table_.lists[l];
      // A ghost list's length jumps where a time passes a fixed timer.
      const bool may_jump = list.is_ghost && request_.erasure.has_fixed_timer();
      if (!list.imbalance && !may_jump) {
        largest = std::max(largest, equations.excess_length(l, loads));
      }
    }
    return largest;
  }

  /// One scale of all the times that was tried.
  struct Tried {
    double scale;
    double excess = 0;
    std::vector<AtNodes> misses = {};
  };

  /// Scales all the times until the cache has its length: by secants, or by halving the bracket
  /// where a secant would leave it.
  void fill_exactly(LengthEquations& equations) {
    constexpr int most_steps = 12;
    constexpr double tolerance = 1.5e-3;
    constexpr double least_slope = 0.02;
    Tried low{-HUGE_VAL};
    Tried high{HUGE_VAL};
    double scale = 0;
    double slope = 0.6;
    double excess = equations.excesses(log_times_)[0];
    for (int step = 0; !(std::abs(excess) <= tolerance); ++step) {
      (excess < 0 ? low : high) = {scale, excess, latest_.misses};
      if (step == most_steps) {
        mix_across_jump(low, high);
        return;
      }
      double next = scale - excess / slope;
      next = next > low.scale && next < high.scale ? next : (low.scale + high.scale) / 2;
      const double next_excess = equations.excesses((log_times_.array() + next).matrix())[0];
      slope = std::max((next_excess - excess) / (next - scale), least_slope);
      scale = next;
      excess = next_excess;
    }
  }

  // The length may jump where a list's time passes a fixed timer, since only an eviction leaves a
  // ghost. A real cache is then on either side in turn, in the shares that give it its length.
  void mix_across_jump(const Tried& low, const Tried& high) {
    constexpr double widest_bracket = 0.1;
    const double share_of_high = low.excess / (low.excess - high.excess);
    if (!(high.scale - low.scale <= widest_bracket) || !std::isfinite(share_of_high)) {
      report_no_times();
    }
    for (std::size_t group = 0; group < low.misses.size(); ++group) {
      std::ranges::transform(low.misses[group], high.misses[group], latest_.misses[group].begin(),
                             [&](double a, double b) { return std::lerp(a, b, share_of_high); });
    }
  }

  StageTable table_;
  const TableRequest& request_;
  Eigen::VectorXd log_times_;
  SampledLoads latest_;
};

}  // namespace

FittedTable fit_with_erasure(StageTable table, const TableRequest& request) {
  return ErasureFit(std::move(table), request).fitted();
}

FittedTable without_eviction(StageTable table, const TableRequest& request) {
  table = with_endless_times(std::move(table));
  return fitted_from(table, request, sample_loads(table, request, 2 * long_steps));
}

}  // namespace cachechain
