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
  explicit PoissonWindow(long double mean)
      : mean_(mean), reach_(10 * std::sqrt(static_cast<double>(mean)) + 40) {}

  double last() const { return static_cast<double>(mean_ + reach_); }

  /// Counts must be asked for in rising order from 0. The window is worked out when they reach it.
  long double probability(std::uint64_t count) {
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
    return weights_.at(count - first_) / total_;
  }

 private:
  long double mean_;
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

/// Row i has the moves into state i.
template <class Real>
Rows<Real> arrivals_of(const Rows<Real>& moves) {
  std::vector<std::vector<std::pair<StateId, Real>>> into(moves.size());
  for (StateId state = 0; state < moves.size(); ++state) {
    for (const std::size_t e : moves.entries(state)) {
      into[moves.targets[e]].emplace_back(state, moves.weights[e]);
    }
  }
  Rows<Real> arrivals;
  for (auto& row : into) {
    arrivals.add_row(row, true);
  }
  return arrivals;
}

/// A chain to be followed jump by jump, in doubles or in long doubles.
template <class Real>
struct Uniformisation {
  static constexpr double own_roundoff = std::numeric_limits<Real>::epsilon() / 2;

  Rows<Real> rates;
  std::vector<Real> start;
  Real time = 0;

  /// A row is off on its diagonal as much as beside it. The time, and its product with the rate,
  /// err as the rates do.
  double error_per_jump() const {
    return 2 * rates.rounding + (12 + 2 * Sum<>::roundings) * own_roundoff;
  }

  /// It ends early once the chain is at its `limit`. None if that would take more than `most_work`,
  /// or so many jumps that their rounding passes the tolerance.
  std::optional<Distribution<double>> distribution(const Distribution<double>& limit,
                                                   double tolerance, double most_work) const {
    // A comparison with the limit costs a third of a jump, so it is made only now and then.
    constexpr std::uint64_t jumps_per_comparison = 16;
    const Real rate = jump_rate(rates);
    const Rows<Real> arrivals = arrivals_of(jumps_at(rates, rate));
    const double most_jumps =
        std::min(tolerance / (2 * error_per_jump()), most_work / (2 * step_work(arrivals)));
    PoissonWindow counts(rate * time);
    std::vector<Real> now = start;
    std::vector<Real> next = start;
    std::vector<Sum<Real>> mixture(now.size());
    Sum<Real> mixed;
    const Task task("following the chain in time",
                    now.size() * std::min(counts.last(), most_jumps));
    Pace pace;
    for (std::uint64_t jump = 0; jump <= most_jumps && std::isfinite(rate * time); ++jump) {
      const auto weight = static_cast<Real>(counts.probability(jump));
      for (std::size_t state = 0; state < now.size() && weight > 0; ++state) {
        mixture[state] += weight * now[state];
      }
      mixed += weight;
      const bool is_last = jump + 1 > counts.last();
      if (is_last || jump % jumps_per_comparison == 0) {
        std::vector<double> found(now.begin(), now.end());
        const double left =
            is_last ? 0 : distance_between(found, limit.probabilities) + 2 * limit.error + roundoff;
        if (left <= tolerance / 2) {
          const Real rest = is_last ? 0 : std::max<Real>(1 - mixed.value(), 0);
          for (std::size_t state = 0; state < now.size(); ++state) {
            found[state] =
                static_cast<double>(mixture[state].value() + rest * limit.probabilities[state]);
          }
          return Distribution<double>{std::move(found),
                                      error_per_jump() * (jump + 1) + left + roundoff};
        }
      }
      take_jump(arrivals, now, next, pace);
      now.swap(next);
    }
    return std::nullopt;
  }

 private:
  static void take_jump(const Rows<Real>& arrivals, const std::vector<Real>& now,
                        std::vector<Real>& next, Pace& pace) {
    for (StateId state = 0; state < now.size(); ++state) {
      Sum<Real> sum;
      for (const std::size_t e : arrivals.entries(state)) {
        sum += now[arrivals.targets[e]] * arrivals.weights[e];
      }
      next[state] = sum.value();
      pace.step();
    }
  }
};

/// Where a long double has 64 bits of precision, it takes 2,000 times as many jumps as a double.
Uniformisation<long double> in_long_doubles(const Chain<Rational>& chain, const Rational& time) {
  const auto rounded = [](const Rational& value) { return value.convert_to<long double>(); };
  Uniformisation<long double> jumps{.rates = {Pattern(chain.moves)}, .time = rounded(time)};
  jumps.rates.rounding = 2 * Uniformisation<long double>::own_roundoff;
  std::ranges::transform(chain.moves.weights, std::back_inserter(jumps.rates.weights), rounded);
  std::ranges::transform(chain.start, std::back_inserter(jumps.start), rounded);
  return jumps;
}

/// What `distribution_by_doubling` takes, in multiplications of doubles. Infinite if that is more
/// than half a minute.
double doubling_work(const Rows<double>& rates, double time) {
  constexpr double doubles_per_long_product = 40;
  const double size = rates.size();
  const double doublings = doublings_for(jump_rate(rates) * time);
  const double products =
      size * (series_terms * (rates.targets.size() + 2 * size) + doublings * size * size);
  return doublings <= most_doublings && products <= 7e8 ? doubles_per_long_product * products
                                                        : HUGE_VAL;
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
  const double tolerance = options.solve.tolerance;
  const double time = options.at->value();
  const Uniformisation<double> in_doubles{chain.moves, chain.start, time};
  if (auto found = in_doubles.distribution(rounded, tolerance, options.solve.max_work)) {
    return std::move(*found);
  }
  // More digits help only if it was the rounding that ended the jumps, and not the work.
  const double doubling = doubling_work(chain.moves, time);
  const double most_work = std::min(options.solve.max_work, doubling);
  const bool digits_may_help =
      most_work / step_work(chain.moves) > tolerance / in_doubles.error_per_jump();
  try {
    if (digits_may_help || doubling < HUGE_VAL) {
      const Chain<Rational> in_fractions = build_chain(models.exact(), options.solve);
      const Rational exact_time = exact(*options.at);
      if (auto found = in_long_doubles(in_fractions, exact_time)
                           .distribution(rounded, tolerance, most_work)) {
        return std::move(*found);
      }
      if (doubling < HUGE_VAL) {
        return distribution_by_doubling(in_fractions, exact_time);
      }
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
