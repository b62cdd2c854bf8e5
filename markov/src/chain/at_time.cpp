#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "markov/chain/builder.hpp"
#include "src/chain/report_parts.hpp"
#include "src/chain/steps.hpp"

namespace cachechain {
namespace {

template <class Scalar>
Scalar outflow_of(const Rows<Scalar>& rates, StateId state) {
  Sum<Scalar> outflow;
  for (const std::size_t e : rates.entries(state)) {
    outflow += rates.weights[e];
  }
  return outflow.value();
}

/// Above every state's outflow, so that the chain of its jumps has no period.
template <class Scalar>
Scalar jump_rate(const Rows<Scalar>& rates) {
  Scalar most = 0;
  for (StateId state = 0; state < rates.size(); ++state) {
    most = std::max(most, outflow_of(rates, state));
  }
  return most > 0 ? most * 17 / 16 : 1;
}

/// I + Q / rate.
template <class Scalar>
Rows<Scalar> jumps_at(const Rows<Scalar>& rates, const Scalar& rate) {
  Rows<Scalar> jumps;
  for (StateId state = 0; state < rates.size(); ++state) {
    for (const std::size_t e : rates.entries(state)) {
      jumps.add(rates.targets[e], rates.weights[e] / rate);
    }
    jumps.add(state, 1 - outflow_of(rates, state) / rate);
    jumps.end_row();
  }
  return jumps;
}

/// Poisson probabilities, of all the counts that are more likely than 1e-18 between them.
class PoissonWindow {
 public:
  explicit PoissonWindow(double mean) : mean_(mean), reach_(10 * std::sqrt(mean) + 40) {}

  double last() const { return mean_ + reach_; }

  /// Counts must be asked for in rising order from 0. The window is worked out when they reach it.
  double probability(std::uint64_t count) {
    if (count < mean_ - reach_) {
      return 0;
    }
    if (weights_.empty()) {
      first_ = count;
      for (weights_.push_back(1); first_ + weights_.size() <= last();) {
        weights_.push_back(weights_.back() * mean_ / (first_ + weights_.size()));
      }
      total_ = std::accumulate(weights_.begin(), weights_.end(), 0.0L);
    }
    return static_cast<double>(weights_.at(count - first_) / total_);
  }

 private:
  double mean_;
  double reach_;
  std::uint64_t first_ = 0;
  std::vector<long double> weights_;
  long double total_ = 0;
};

using LongReal = boost::multiprecision::number<DecimalsBackend<60>, boost::multiprecision::et_off>;
using LongMatrix = std::vector<std::vector<LongReal>>;

/// Of the series of e^x for x ≤ 1, these leave out less than 1e-62.
constexpr int series_terms = 50;
/// Each squaring doubles the error, so this many leave 20 digits.
constexpr double most_doublings = 120;

// In place, since each temporary of this type would take memory from the heap.
LongMatrix long_product(const LongMatrix& a, const LongMatrix& b) {
  LongMatrix product(a.size(), std::vector<LongReal>(b.size()));
  LongReal term;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      for (std::size_t j = 0; j < b.size() && !a[i][k].is_zero(); ++j) {
        product[i][j] += multiply(term, a[i][k], b[k][j]);
      }
    }
    // Squared on and on, a tiny entry would overflow the type's exponent.
    std::ranges::replace_if(
        product[i], [](const LongReal& entry) { return entry < 1e-80; }, LongReal(0));
    advance_task(1.0 / a.size());
  }
  return product;
}

/// e^(x (U − I)) by Horner's rule, in which no term is negative.
LongMatrix after_mean_jumps(const Rows<Rational>& jumps, const Rational& mean) {
  const std::size_t size = jumps.size();
  LongMatrix step(size, std::vector<LongReal>(size));
  LongMatrix sum = step;
  for (StateId state = 0; state < size; ++state) {
    for (const std::size_t e : jumps.entries(state)) {
      step[state][jumps.targets[e]] = LongReal(jumps.weights[e] * mean);
    }
  }
  for (int term = series_terms; term > 0; --term) {
    sum = long_product(step, sum);
    for (std::size_t i = 0; i < size; ++i) {
      std::ranges::for_each(sum[i], [&](LongReal& entry) { entry /= term; });
      sum[i][i] += 1;
    }
  }
  for (std::vector<LongReal>& row : sum) {
    const LongReal total = std::accumulate(row.begin(), row.end(), LongReal(0));
    std::ranges::for_each(row, [&](LongReal& entry) { entry /= total; });
  }
  return sum;
}

double doublings_for(double mean_jumps) { return std::max(std::ceil(std::log2(mean_jumps)), 0.0); }

/// By uniformisation, which ends early once the chain is at its `limit`. None if that would take so
/// many steps that their rounding passes the tolerance, or their work its limit.
std::optional<Distribution<double>> distribution_by_jumps(const Chain<double>& chain,
                                                          const Distribution<double>& limit,
                                                          double time,
                                                          const SolveOptions& options) {
  const double rate = jump_rate(chain.moves);
  const Rows<double> jumps = jumps_at(chain.moves, rate);
  // A row is off on its diagonal as much as beside it. The time, and its product with the rate, err
  // as the rates do.
  const double per_jump = 2 * chain.moves.rounding + (12 + 2 * Sum<>::roundings) * roundoff;
  const double most_jumps =
      std::min(options.tolerance / (2 * per_jump), options.max_work / (2 * step_work(jumps)));
  PoissonWindow counts(rate * time);
  std::vector<double> now = chain.start;
  std::vector<Sum<>> mixture(now.size());
  Sum mixed;
  const Task task("following the chain in time", now.size() * std::min(counts.last(), most_jumps));
  Pace pace;
  for (std::uint64_t jump = 0; jump <= most_jumps && std::isfinite(rate * time); ++jump) {
    const double weight = counts.probability(jump);
    for (std::size_t state = 0; state < now.size() && weight > 0; ++state) {
      mixture[state] += weight * now[state];
    }
    mixed += weight;
    const bool is_last = jump + 1 > counts.last();
    const double left = is_last ? 0 : distance_between(now, limit.probabilities) + 2 * limit.error;
    if (left <= options.tolerance / 2) {
      const double rest = is_last ? 0 : std::max(1 - mixed.value(), 0.0);
      for (std::size_t state = 0; state < now.size(); ++state) {
        now[state] = mixture[state].value() + rest * limit.probabilities[state];
      }
      return Distribution<double>{std::move(now), per_jump * (jump + 1) + left};
    }
    now = one_step(jumps, now, pace);
  }
  return std::nullopt;
}

/// Whether `distribution_by_doubling` takes half a minute at most.
bool can_double_up_to(const Rows<double>& rates, double time) {
  const double size = rates.size();
  const double doublings = doublings_for(jump_rate(rates) * time);
  return doublings <= most_doublings &&
         size * (series_terms * (rates.targets.size() + 2 * size) + doublings * size * size) <= 7e8;
}

/// For a stiff chain: by squaring the matrix of a short time, with 60 digits.
Distribution<double> distribution_by_doubling(const Chain<Rational>& chain, const Rational& time) {
  const Rational rate = jump_rate(chain.moves);
  const int doublings = doublings_for(to_double(rate * time));
  const Task task("doubling the time", series_terms + doublings + 1);
  LongMatrix matrix = after_mean_jumps(jumps_at(chain.moves, rate),
                                       rate * time / Rational(std::ldexp(1.0, doublings)));
  for (int done = 0; done < doublings; ++done) {
    matrix = long_product(matrix, matrix);
  }
  LongMatrix row(1);
  std::ranges::for_each(chain.start, [&](const Rational& share) { row[0].emplace_back(share); });
  row = long_product(row, matrix);
  Distribution<double> result{
      .error = std::ldexp(1e-60 * series_terms * (chain.size() + 3), doublings + 1) + 2 * roundoff};
  for (const LongReal& probability : row.front()) {
    result.probabilities.push_back(probability.convert_to<double>());
  }
  return result;
}

}  // namespace

Distribution<double> distribution_at(const ModelPair& models, const ChainOptions& options,
                                     const std::vector<ChainReport::Entry>& limit,
                                     double limit_error) {
  const Chain<double> chain = build_chain(models.real(), options.solve);
  Distribution<double> rounded{std::vector<double>(chain.size()), limit_error + roundoff};
  std::ranges::transform(limit, rounded.probabilities.begin(), &ChainReport::Entry::value);
  if (auto found = distribution_by_jumps(chain, rounded, options.at->value(), options.solve)) {
    return std::move(*found);
  }
  try {
    if (can_double_up_to(chain.moves, options.at->value())) {
      return distribution_by_doubling(build_chain(models.exact(), options.solve),
                                      exact(*options.at));
    }
  } catch (const Refused&) {
    // The rates are irrational, and their doubles are too rough for so many jumps.
  }
  throw NoAnswer(format_message(
      "this chain of {} makes too many jumps by the time {} to be followed within the tolerance; "
      "ask for an earlier time, or raise {} and {}",
      counted(chain.size(), "state"), options.at->text(), Remedy{"tolerance"}, Remedy{"max-work"}));
}

}  // namespace cachechain
