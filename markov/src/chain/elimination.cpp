#include "markov/chain/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

#include "base/memory_limit.hpp"
#include "base/sum.hpp"
#include "base/task.hpp"

namespace cachechain {
namespace {

/// About half a minute: enough for 2,000 dense states, or very many sparse ones.
constexpr double elimination_work_limit = 6e9;

template <class Scalar>
constexpr double bytes_per_link = is_exact<Scalar> ? 400 : 100;

// Doubles are eliminated in long double: its range keeps products of many small weights from
// underflowing, and its precision keeps the worst-case bound small enough to be of use.
template <class Scalar>
class Elimination {
  using Wide = std::conditional_t<is_exact<Scalar>, Scalar, long double>;
  using Row = std::vector<std::pair<StateId, Wide>>;
  using Candidate = std::pair<double, StateId>;

 public:
  explicit Elimination(const Rows<Scalar>& rows)
      : out_(rows.size()),
        sources_(rows.size()),
        in_(rows.size()),
        gone_(rows.size()),
        weight_error_(rows.rounding) {
    for (StateId state = 0; state < rows.size(); ++state) {
      for (const std::size_t e : rows.entries(state)) {
        out_[state].emplace_back(rows.targets[e], rows.weights[e]);
        link(state, rows.targets[e]);
      }
      std::ranges::sort(out_[state], {}, &Row::value_type::first);
      advance_task(0);
    }
    for (StateId state = 0; state < rows.size(); ++state) {
      queue_.emplace(fill_cost(state), state);
    }
  }

  /// The result sums to 1, or is 1 at `unit` if that is given.
  std::optional<Distribution<Scalar>> run(std::optional<StateId> unit) {
    return remove_all_but_one() ? substitute_back(cheapest(), unit) : std::nullopt;
  }

  /// The last state is the exit, and has no moves. A removed state hands its reward to its sources.
  std::optional<Distribution<Scalar>> totals(const std::vector<Scalar>& reward) {
    keeps_rows_ = true;
    gone_.back() = true;
    if (!remove_all_but_one()) {
      return std::nullopt;
    }
    std::vector<Wide> total(reward.begin(), reward.end());
    total.emplace_back(0);
    for (const Step& step : steps_) {
      for (const auto& [source, factor] : step.inflow) {
        total[source] += factor * total[step.state];
      }
    }
    Task task("substituting back", steps_.size());
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      for (const auto& [target, weight] : step->outflow) {
        total[step->state] += weight * total[target];
      }
      total[step->state] /= row_sum(step->outflow);
      roundings_ += 2 * step->outflow.size() + 4;
      task.advance();
    }
    Distribution<Scalar> result{.error = error(), .relative = true};
    for (std::size_t state = 0; state < reward.size(); ++state) {
      result.probabilities.push_back(static_cast<Scalar>(total[state]));
    }
    return result;
  }

 private:
  struct Step {
    StateId state;
    /// π(state) = Σ π(source) · factor.
    Row inflow;
    /// Its moves when it was removed, if rows are kept.
    Row outflow;
  };

  bool remove_all_but_one() {
    while (steps_.size() + 1 < out_.size()) {
      const double before = work_;
      remove(cheapest());
      if (work_ > elimination_work_limit || !has_memory_for(links_ * bytes_per_link<Scalar>)) {
        return false;
      }
      // Steps grow dearer, so the rest is taken to cost at least what this one did.
      const double left = (work_ - before) * (out_.size() - steps_.size());
      task_.reach(work_, std::min(work_ + left, elimination_work_limit));
    }
    return true;
  }

  // By the tree theorem the errors of the weights count twice for each state.
  double error() const {
    return is_exact<Scalar>
               ? 0
               : (roundings_ + out_.size()) * std::numeric_limits<long double>::epsilon() +
                     2 * out_.size() * weight_error_ + roundoff;
  }

  void link(StateId from, StateId to) {
    sources_[to].push_back(from);
    ++in_[to];
    ++links_;
  }

  double fill_cost(StateId state) const {
    return static_cast<double>(in_[state]) * out_[state].size();
  }

  // Markowitz's order: the state whose removal can create the fewest new moves.
  StateId cheapest() {
    while (true) {
      const auto [cost, state] = queue_.top();
      queue_.pop();
      if (!gone_[state] && cost >= fill_cost(state)) {
        return state;
      }
      if (!gone_[state]) {
        queue_.emplace(fill_cost(state), state);
      }
    }
  }

  // Pairwise, so that the rounding error grows with the logarithm of the length.
  static Wide row_sum(std::span<const typename Row::value_type> row) {
    const std::size_t half = row.size() / 2;
    return half == 0 ? row.front().second : row_sum(row.first(half)) + row_sum(row.subspan(half));
  }

  void remove(StateId state) {
    const Row row = std::move(out_[state]);
    const Wide total = row_sum(row);
    gone_[state] = true;
    Step& step = steps_.emplace_back(Step{.state = state, .outflow = keeps_rows_ ? row : Row()});
    for (const StateId source : std::exchange(sources_[state], {})) {
      if (!gone_[source]) {
        const auto at = std::ranges::lower_bound(out_[source], state, {}, &Row::value_type::first);
        const Wide& factor = step.inflow.emplace_back(source, at->second / total).second;
        out_[source].erase(at);
        redirect(source, factor, row);
      }
    }
    for (const auto& [target, weight] : row) {
      --in_[target];
      queue_.emplace(fill_cost(target), target);
    }
    // Scaling one row by up to 1 ± e moves each stationary probability by up to 1 ± 2e, by the
    // Markov chain tree theorem. A changed row has the roundings of a sum, /, × and +.
    roundings_ += step.inflow.size() * (3 * (std::log2(row.size()) + 4) + 2);
  }

  // What `source` sent to the removed state now goes where that state sent it.
  void redirect(StateId source, const Wide& factor, const Row& onward) {
    Row& old = out_[source];
    merged_.clear();
    auto kept = old.begin();
    for (const auto& [target, weight] : onward) {
      for (; kept != old.end() && kept->first < target; ++kept) {
        merged_.push_back(std::move(*kept));
      }
      if (kept != old.end() && kept->first == target) {
        merged_.emplace_back(target, (kept++)->second + factor * weight);
      } else if (target != source) {
        merged_.emplace_back(target, factor * weight);
        link(source, target);
      }
    }
    std::move(kept, old.end(), std::back_inserter(merged_));
    old.assign(std::make_move_iterator(merged_.begin()), std::make_move_iterator(merged_.end()));
    work_ += old.size() + onward.size() * operation_cost(factor);
    pace_.step();
  }

  static double operation_cost([[maybe_unused]] const Wide& factor) {
    if constexpr (is_exact<Scalar>) {
      const double limbs = denominator_words(factor);
      return 100 * limbs * (1 + limbs / 200);
    }
    return 1;
  }

  std::optional<Distribution<Scalar>> substitute_back(StateId last, std::optional<StateId> unit) {
    std::vector<Wide> weight(out_.size(), Wide(0));
    weight[last] = 1;
    Wide total = 1;
    Task task("substituting back", steps_.size());
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      for (const auto& [source, factor] : step->inflow) {
        weight[step->state] += weight[source] * factor;
      }
      total += weight[step->state];
      task.advance();
    }
    total = unit ? weight[*unit] : total;
    Distribution<Scalar> result{.error = error(), .relative = true};
    for (const Wide& share : weight) {
      result.probabilities.push_back(static_cast<Scalar>(share / total));
    }
    if constexpr (!is_exact<Scalar>) {
      if (!std::isnormal(total)) {
        return std::nullopt;
      }
    }
    return result;
  }

  std::vector<Row> out_;
  std::vector<std::vector<StateId>> sources_;
  std::vector<std::size_t> in_;
  std::vector<bool> gone_;
  double weight_error_;
  bool keeps_rows_ = false;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
  std::vector<Step> steps_;
  Row merged_;
  double work_ = 0;
  double links_ = 0;
  double roundings_ = 0;
  Task task_{"eliminating states", 2};
  Pace pace_{0};
};

template <class Scalar>
bool fits_in_memory(const Rows<Scalar>& rows) {
  return has_memory_for(rows.targets.size() * bytes_per_link<Scalar>);
}

}  // namespace

template <class Scalar>
std::optional<Distribution<Scalar>> eliminate(const Rows<Scalar>& rows) {
  return fits_in_memory(rows) ? Elimination<Scalar>(rows).run({}) : std::nullopt;
}

// Sending every exit back to the start makes the chain irreducible, and each exit is then visited
// in proportion to its probability. So absorption needs no second algorithm.
template <class Scalar>
std::optional<Distribution<Scalar>> eliminate_transient(Rows<Scalar> rows,
                                                        const std::vector<Scalar>& start,
                                                        std::size_t exits) {
  const std::size_t first_exit = rows.size();
  for (std::size_t exit = 0; exit < exits; ++exit) {
    rows.add(first_exit + exits, Scalar(1));
    rows.end_row();
  }
  for (StateId state = 0; state < start.size(); ++state) {
    if (start[state] != 0) {
      rows.add(state, start[state]);
    }
  }
  rows.end_row();
  auto ends =
      fits_in_memory(rows) ? Elimination<Scalar>(rows).run(first_exit + exits) : std::nullopt;
  if (ends) {
    ends->probabilities.pop_back();
    ends->probabilities.erase(ends->probabilities.begin(),
                              ends->probabilities.begin() + first_exit);
    ends->error *= 2;
  }
  return ends;
}

template <class Scalar>
std::optional<Distribution<Scalar>> eliminate_to_exit(Rows<Scalar> rows,
                                                      const std::vector<Scalar>& reward) {
  rows.end_row();
  return fits_in_memory(rows) ? Elimination<Scalar>(rows).totals(reward) : std::nullopt;
}

template std::optional<Distribution<double>> eliminate_to_exit(Rows<double>,
                                                               const std::vector<double>&);
template std::optional<Distribution<Rational>> eliminate_to_exit(Rows<Rational>,
                                                                 const std::vector<Rational>&);
template std::optional<Distribution<double>> eliminate(const Rows<double>&);
template std::optional<Distribution<Rational>> eliminate(const Rows<Rational>&);
template std::optional<Distribution<double>> eliminate_transient(Rows<double>,
                                                                 const std::vector<double>&,
                                                                 std::size_t);
template std::optional<Distribution<Rational>> eliminate_transient(Rows<Rational>,
                                                                   const std::vector<Rational>&,
                                                                   std::size_t);

}  // namespace cachechain
