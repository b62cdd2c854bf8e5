#include "src/statistical_tests.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "montecarlo/distributions.hpp"

namespace cachechain {
namespace {

constexpr double missed_share = 0.05;
/// With fewer clumps of events than this in a replication, its result is too skewed for Student's
/// t.
constexpr double fewest_clumps_for_t = 20;

double average(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

/// How many standard errors a gap must be for a t test to miss it only in `missed_share` of tries.
double detectable_errors(double freedom, double level) {
  return student_point(freedom, level / 2) + student_point(freedom, missed_share);
}

void test_by_t(const Evidence& evidence, double level, Check& check) {
  const double count = evidence.values.size();
  // Equal results do not prove that there is no spread: a count cannot show less than one event.
  const double least_error =
      evidence.kind == Measure::Kind::amount
          ? 1e-9 * std::abs(check.exact) + 1e-300
          : std::sqrt(count) / evidence.trials * (evidence.is_paired ? evidence.clump : 1);
  const double error = std::max(check.standard_error, least_error);
  const double gap = std::max(std::abs(check.value - check.exact) - evidence.allowance, 0.0);
  check.test = "t";
  check.p_value = gap / error > 1e100 ? 0 : 2 * student_above(count - 1, gap / error);
  check.detectable = evidence.allowance + error * detectable_errors(count - 1, level);
  if (evidence.kind == Measure::Kind::amount && check.exact != 0) {
    *check.detectable /= std::abs(check.exact);
  }
}

// Rare events are counted in clumps so large that these are at least as regular as a Poisson count.
void test_by_clumps(const Evidence& evidence, double rate, double seen_rate, double level,
                    Check& check) {
  const double spread =
      std::pow(check.standard_error, 2) * evidence.trials / std::max({rate, seen_rate, 1e-300});
  const double scale = evidence.trials / std::max(evidence.clump, 2 * spread);
  const double seen = seen_rate * scale;
  const double most = (rate + evidence.allowance) * scale + 1e-300;
  const double least = std::max(rate - evidence.allowance, 0.0) * scale;
  const double as_many = seen > 0 ? gamma_below(seen, most) : 1;
  const double as_few = gamma_above(seen + 1, least);
  check.test = "rare events";
  // An event that cannot happen needs no statistics.
  check.p_value = seen > 0 && most < level / 1e6 ? 0 : std::min(1.0, 2 * std::min(as_many, as_few));
  const double alarming = gamma_shape(std::max(most, 1e-6), level / 2);
  check.detectable = gamma_point(alarming + 1, missed_share) / scale - rate;
}

// Most of such a mean comes from events that a run may never see. Only Markov's inequality holds.
void test_rare_amount(const Evidence& evidence, Check& check) {
  check.test = "too rare";
  check.p_value = std::min(1.0, (check.exact + evidence.allowance) / std::abs(check.value));
  check.detectable = HUGE_VAL;
}

}  // namespace

void test_mean(const Evidence& evidence, double level, Check& check) {
  if (evidence.values.size() < 2 || evidence.trials == 0) {
    check.test = "too few runs";
    check.value = evidence.values.empty() ? std::nan("") : evidence.values.front();
    check.exact = evidence.exact.empty() ? check.exact : evidence.exact.front();
    check.standard_error = std::nan("");
    check.detectable = HUGE_VAL;
    return;
  }
  std::vector<double> gaps(evidence.values.size());
  std::ranges::transform(evidence.values, evidence.exact, gaps.begin(), std::minus());
  check.standard_error = interval_of("", std::move(gaps), 0.5).standard_error;
  check.value = average(evidence.values);
  check.exact = interval_of("", evidence.exact, 0.5).value;
  const bool flipped = evidence.kind == Measure::Kind::proportion && check.exact > 0.5;
  const double rate = std::max(flipped ? 1 - check.exact : check.exact, 0.0);
  const double clumps_each = rate * evidence.trials / evidence.values.size() / evidence.clump;
  // The gap between two right simulators is symmetric, however skewed each one's results are.
  const bool may_be_skewed = !evidence.is_paired;
  if (may_be_skewed && evidence.kind != Measure::Kind::amount &&
      clumps_each < fewest_clumps_for_t) {
    test_by_clumps(evidence, rate, std::max(flipped ? 1 - check.value : check.value, 0.0), level,
                   check);
  } else if (may_be_skewed && evidence.kind == Measure::Kind::amount && evidence.may_see_nothing &&
             check.exact > evidence.allowance && std::ranges::count(evidence.values, 0.0) > 0) {
    test_rare_amount(evidence, check);
  } else {
    test_by_t(evidence, level, check);
  }
  // No allowance explains a share below 0 or above 1.
  const double most = evidence.kind == Measure::Kind::proportion ? 1 + 1e-9 : HUGE_VAL;
  check.p_value = check.value < -1e-9 || check.value > most ? 0 : check.p_value;
  check.pass = check.p_value >= level;
}

void test_share(std::uint64_t count, std::uint64_t trials, double level, Check& check) {
  const double chance = std::clamp(check.exact, 0.0, 1.0);
  const double as_many = count == 0 ? 1 : binomial_above(trials, chance, count - 1.0);
  check.test = "binomial";
  check.value = static_cast<double>(count) / trials;
  check.standard_error = std::sqrt(trials * chance * (1 - chance)) / trials;
  check.p_value = std::min(1.0, 2 * std::min(as_many, binomial_at_most(trials, chance, count)));
  check.pass = check.p_value >= level;
}

void test_spread(const std::vector<double>& values, double variance, double level, Check& check) {
  const double freedom = values.size() - 1;
  check.test = "chi-square";
  check.value = interval_of("", values, 0.5).standard_error * std::sqrt(values.size());
  check.standard_error = check.value / std::sqrt(2 * freedom);
  check.p_value =
      gamma_above(freedom / 2, std::min(freedom * check.value * check.value / variance / 2, 1e12));
  check.pass = check.p_value >= level;
}

// Student's prediction interval. Doubling the variance covers skewed counts, and its floor events
// so rare that none of the values has met one.
void test_as_one_more(const std::vector<double>& values, double trials, double level,
                      Check& check) {
  const Interval mean = interval_of("", values, 0.5);
  const double freedom = values.size() - 1.0;
  check.test = "prediction interval";
  check.exact = mean.value;
  check.standard_error = std::sqrt(2 * (values.size() + 1) * std::pow(mean.standard_error, 2) +
                                   0.005 / trials + 1 / (trials * trials));
  check.p_value =
      2 * student_above(freedom, std::abs(check.value - mean.value) / check.standard_error);
  check.detectable = check.standard_error * detectable_errors(freedom, level);
  check.pass = check.p_value >= level;
}

void test_bounded_mean(const std::vector<double>& values, double level, Check& check) {
  const Interval mean = interval_of("", values, 0.5);
  check.test = "Hoeffding";
  check.value = mean.value;
  check.standard_error = mean.standard_error;
  check.p_value =
      std::min(1.0, 2 * std::exp(-2.0 * values.size() * std::pow(mean.value - check.exact, 2)));
  check.pass = check.p_value >= level;
}

}  // namespace cachechain
