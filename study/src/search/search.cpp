#include "src/search/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <ranges>

#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/montecarlo/estimate.hpp"

namespace cachechain {
namespace {

/// The confidence needed to say that the metric rises or falls. It is high because among many
/// trials some differ by chance.
constexpr double beyond_doubt = 0.9999;
constexpr std::size_t most_failures_at_first = 4;
/// Larger values of an integer option cost more, so only this many are tried past the target.
constexpr std::size_t most_passing_trials = 3;
constexpr double least_rate = 1e-12;
constexpr double golden_share = 0.381966;

bool surely_above(const TrialValue& a, const TrialValue& b, double confidence) {
  if (a.samples.size() < 2 || a.samples.size() != b.samples.size()) {
    return a.low > b.high;
  }
  std::vector<double> gaps(a.samples.size());
  std::ranges::transform(a.samples, b.samples, gaps.begin(), std::minus());
  return interval_of("", std::move(gaps), confidence).low > 0;
}

/// A value of the option at which the metric could not be computed, and why.
struct FailedTrial {
  enum class Kind { invalid, refused, unanswered };

  double value = 0;
  Kind kind = Kind::invalid;
  Message cause;

  [[noreturn]] void raise(const std::string& preamble) const {
    if (kind == Kind::unanswered) {
      throw NoAnswer(preamble + cause);
    }
    if (kind == Kind::refused) {
      throw Refused(preamble + cause);
    }
    throw BadInput(preamble + cause);
  }
};

class Searcher {
  using Goal = SearchPlan::Goal;
  /// Which end of a trial's interval must pass the target.
  enum class Edge { hopeful, plain, sure };

 public:
  Searcher(const SearchPlan& plan, const TryValue& trial)
      : plan_(plan),
        trial_(trial),
        finest_(std::min(plan.grid.at(1),
                         std::max(plan.grid.at(1) * std::pow(10, -plan.digits), least_rate))) {}

  Finding run() {
    scan();
    if (plan_.has_target()) {
      find_target();
    } else {
      find_optimum();
    }
    find_shape();
    allow_for_unknown_errors();
    return std::move(found_);
  }

 private:
  std::string at_text(double value) const {
    return fmt::format("with {}={}: ", plan_.option, plan_.text_of(value));
  }

  /// A value that can be tried strictly between two others, about so far from the first.
  std::optional<double> between(double from, double to, double share = 0.5) const {
    for (const double place : {share, 0.5}) {
      const double value = plan_.snapped(std::lerp(from, to, place));
      if (value > std::min(from, to) && value < std::max(from, to) &&
          (plan_.whole || value > finest_)) {
        return value;
      }
    }
    return std::nullopt;
  }

  std::optional<FailedTrial> attempt(double value, bool aside = false) {
    try {
      if (!trials_.contains(value)) {
        trials_.emplace(value, trial_(value, aside));
        task_.advance();
      }
    } catch (const Refused& problem) {
      return FailedTrial{value, FailedTrial::Kind::refused, problem.message()};
    } catch (const BadInput& problem) {
      return FailedTrial{value, FailedTrial::Kind::invalid, problem.message()};
    } catch (const NoAnswer& problem) {
      return FailedTrial{value, FailedTrial::Kind::unanswered, problem.message()};
    }
    return std::nullopt;
  }

  const TrialValue& at(double value) {
    if (const std::optional<FailedTrial> failure = attempt(value)) {
      failure->raise(at_text(value));
    }
    return trials_.at(value);
  }

  /// How far that edge of the trial's interval is past the target; negative if it falls short.
  double margin(const TrialValue& trial, Edge edge) const {
    const double bound = found_.rising == (edge == Edge::hopeful) ? trial.high : trial.low;
    return ((edge == Edge::plain ? trial.value : bound) - plan_.target) * (found_.rising ? 1 : -1);
  }

  std::size_t passing(Edge edge) const {
    return std::ranges::count_if(trials_, [&](const auto& trial) {
      return plan_.has_target() && margin(trial.second, edge) >= 0;
    });
  }

  Edge deciding() const { return plan_.exact ? Edge::hopeful : Edge::plain; }

  bool surely_better(double a, double b) {
    return surely_above(at(found_.rising ? a : b), at(found_.rising ? b : a), plan_.confidence);
  }

  /// Of two that are equally good, the lower value is preferred.
  bool is_preferred(double a, double b) {
    if (plan_.exact || at(a).value == at(b).value) {
      return surely_better(a, b) || (a < b && !surely_better(b, a));
    }
    return (at(a).value > at(b).value) == found_.rising;
  }

  /// Tries the whole numbers between one with an answer and one without, as far as they have one.
  FailedTrial approach(double answered, FailedTrial failure) {
    const bool upwards = answered < failure.value;
    while (plan_.whole && between(answered, failure.value) &&
           !(upwards && passing(deciding()) > 0)) {
      const double value = *between(answered, failure.value);
      if (std::optional<FailedTrial> next = attempt(value)) {
        failure = std::move(*next);
      } else {
        answered = value;
      }
    }
    return failure;
  }

  /// Returns the first value that has an answer.
  std::vector<double>::const_iterator begin_scan() {
    std::vector<FailedTrial> failures;
    auto next = plan_.grid.begin();
    while (const std::optional<FailedTrial> failure = attempt(*next)) {
      failures.push_back(*failure);
      if (failures.size() > most_failures_at_first || next + 1 == plan_.grid.end()) {
        const bool is_general = failures.size() > 1 && failures.end()[-2].cause == failure->cause;
        failure->raise(is_general ? "" : at_text(*next));
      }
      ++next;
    }
    if (!failures.empty()) {
      const FailedTrial last = approach(*next, failures.back());
      // Many options cannot be 0, and that needs no remark.
      if (last.value != 0 || last.kind != FailedTrial::Kind::invalid) {
        found_.gaps.push_back("Lower values were left out, since " + at_text(last.value) +
                              last.cause);
      }
    }
    return next;
  }

  void scan() {
    auto next = begin_scan();
    found_.rising = plan_.goal == Goal::reach
                        ? trials_.begin()->second.value <= plan_.target
                        : plan_.goal == Goal::at_least || plan_.goal == Goal::maximum;
    for (++next;
         next != plan_.grid.end() && !(plan_.whole && passing(Edge::sure) >= most_passing_trials);
         ++next) {
      const bool aside = passing(deciding()) > 0;
      if (const std::optional<FailedTrial> failure = attempt(*next, aside)) {
        beyond_ = aside ? *failure : approach(next[-1], *failure);
        break;
      }
    }
  }

  /// Throws why higher values have no answer, if some have none.
  void refuse_if_cut_short(const std::string& so_far) const {
    if (beyond_) {
      beyond_->raise(fmt::format("{} up to {}={}, and {}", so_far, plan_.option,
                                 plan_.text_of(trials_.rbegin()->first), at_text(beyond_->value)));
    }
  }

  /// The neighbours of a value that has been tried. At an end, that is the value itself.
  std::pair<double, double> around(double value) const {
    const auto place = trials_.find(value);
    return {place == trials_.begin() ? value : std::prev(place)->first,
            std::next(place) == trials_.end() ? value : std::next(place)->first};
  }

  // Golden section. A side is done when it is short and its end cannot be told from the best.
  double polished(double best) {
    const auto [first, last] = around(best);
    const auto probe_towards = [&, short_gap = (last - first) / 16](double end) {
      return std::abs(end - best) > short_gap || surely_better(best, end)
                 ? between(best, end, golden_share)
                 : std::nullopt;
    };
    while (true) {
      const auto [below, above] = around(best);
      const std::optional<double> down = probe_towards(below);
      const std::optional<double> up = probe_towards(above);
      if (!down && !up) {
        return best;
      }
      const double probe = down && (!up || best - below > above - best) ? *down : *up;
      best = is_preferred(probe, best) ? probe : best;
    }
  }

  /// The local optima at values below `limit`, with the best one first.
  std::vector<double> optima(double limit) {
    std::vector<double> peaks;
    double best = trials_.begin()->first;
    for (const double value : trials_ | std::views::keys) {
      const auto [below, above] = around(value);
      best = value < limit && is_preferred(value, best) ? value : best;
      if (value < limit && !is_preferred(below, value) && !is_preferred(above, value) &&
          (surely_better(value, below) || surely_better(value, above))) {
        peaks.push_back(value);
      }
    }
    if (best < limit) {
      add_once(peaks, best);
    }
    for (double& peak : peaks) {
      peak = polished(peak);
      if (is_preferred(peak, peaks.front())) {
        std::swap(peak, peaks.front());
      }
    }
    return peaks;
  }

  std::map<double, TrialValue>::const_iterator first_passing(Edge edge) const {
    return std::ranges::find_if(trials_,
                                [&](const auto& trial) { return margin(trial.second, edge) >= 0; });
  }

  /// The least value that passes, after closing in between the first trial that does and the one
  /// before.
  std::optional<double> crossing(Edge edge) {
    if (passing(edge) == 0) {
      return std::nullopt;
    }
    const auto bracket = [&] {
      const double first = first_passing(edge)->first;
      return std::pair(around(first).first, first);
    };
    const double from = bracket().first;
    const double to = bracket().second;
    if (between(from, to)) {
      const auto excess = [&](double value) {
        const double by = margin(
            at(value == from || value == to ? value : std::clamp(plan_.snapped(value), from, to)),
            edge);
        return by == 0 ? 1e-300 : by;
      };
      const auto is_tight = [&](double, double) {
        const auto [a, b] = bracket();
        return !between(a, b);
      };
      std::uintmax_t most_steps = 16;
      boost::math::tools::toms748_solve(excess, from, to, is_tight, most_steps);
    }
    while (const std::optional<double> middle = between(bracket().first, bracket().second)) {
      at(*middle);
    }
    return bracket().second;
  }

  void find_target() {
    // Between the trials before the first that passes, a peak may reach the target unseen.
    find_shape();
    std::vector<double> peaks;
    if (passing(deciding()) == 0) {
      peaks = optima(HUGE_VAL);
    } else if (found_.rising ? found_.falls : found_.rises) {
      optima(around(first_passing(deciding())->first).first);
    }
    const std::optional<double> value = crossing(deciding());
    if (!value) {
      refuse_if_cut_short("the target is not reached");
      found_.reached = false;
      found_.value = peaks.front();
      return;
    }
    found_.value = *value;
    found_.low = *crossing(Edge::hopeful);
    found_.high = crossing(Edge::sure);
    found_.past_doubt =
        plan_.exact && found_.high > found_.low + (plan_.whole ? 1 : 1e-3 * found_.low);
    found_.value = found_.past_doubt ? *found_.high : found_.value;
  }

  /// How far the values that may be as good as the best go, towards one end.
  double edge_of_optimum(bool upwards) {
    for (int halvings = plan_.exact ? 0 : 3;; --halvings) {
      double inner = found_.value;
      for (const double value : trials_ | std::views::keys) {
        inner = (value > inner) == upwards && !surely_better(found_.value, value) ? value : inner;
      }
      const double outer = upwards ? around(inner).second : around(inner).first;
      const std::optional<double> middle = between(inner, outer);
      if (!middle) {
        return inner;
      }
      if (halvings == 0) {
        return outer;
      }
      at(*middle);
    }
  }

  void find_optimum() {
    const std::vector<double> peaks = optima(HUGE_VAL);
    found_.value = peaks.front();
    found_.low = edge_of_optimum(false);
    found_.high = edge_of_optimum(true);
    if (found_.high == trials_.rbegin()->first) {
      refuse_if_cut_short("no optimum was found");
    }
    if (beyond_) {
      found_.gaps.push_back("Higher values were left out, since " + at_text(beyond_->value) +
                            beyond_->cause);
    }
    std::ranges::copy_if(peaks, std::back_inserter(found_.other_optima), [&](double peak) {
      return plan_.exact && (peak < found_.low || peak > *found_.high);
    });
  }

  /// The open range rests on the trials inside it, and on the nearest outside that it rules out.
  void allow_for_unknown_errors() {
    const double last = trials_.rbegin()->first;
    const double low = found_.reached ? found_.low : found_.value;
    const double high = found_.reached ? found_.high.value_or(found_.value) : found_.value;
    found_.has_unknown_error =
        std::any_of(trials_.lower_bound(around(low).first),
                    trials_.upper_bound(plan_.has_target() ? high : around(high).second),
                    [](const auto& trial) { return !trial.second.has_known_error; });
    if (found_.has_unknown_error) {
      found_.low = trials_.begin()->first;
      found_.high = plan_.has_target() ? std::nullopt : std::optional(last);
    }
  }

  void find_shape() {
    const TrialValue* least = &trials_.begin()->second;
    const TrialValue* most = least;
    for (const TrialValue& trial : trials_ | std::views::values) {
      found_.rises |= surely_above(trial, *least, beyond_doubt);
      found_.falls |= surely_above(*most, trial, beyond_doubt);
      least = trial.value < least->value ? &trial : least;
      most = trial.value > most->value ? &trial : most;
    }
  }

  const SearchPlan& plan_;
  const TryValue& trial_;
  /// No value between 0 and this one is tried.
  double finest_;
  Finding found_;
  std::map<double, TrialValue>& trials_ = found_.trials;
  /// The failure that ended the scan upwards, if one did.
  std::optional<FailedTrial> beyond_;
  Task task_{"searching, in trials", 0};
};

}  // namespace

double SearchPlan::snapped(double value) const {
  return whole ? std::round(value) : std::stod(fmt::format("{:.{}g}", value, digits));
}

std::string SearchPlan::text_of(double value) const {
  return (whole ? fmt::format("{:.0f}", value) : fmt::format("{}", value)) + unit;
}

Finding search(const SearchPlan& plan, const TryValue& trial) {
  return Searcher(plan, trial).run();
}

}  // namespace cachechain
