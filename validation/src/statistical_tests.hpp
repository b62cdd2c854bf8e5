#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cachechain/validation/verify.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// Independent replications of one metric, each beside the value that it should have on average.
struct Evidence {
  Measure::Kind kind = Measure::Kind::proportion;
  std::vector<double> values;
  std::vector<double> exact;
  /// How far a right simulator's mean may be from the exact value: error bounds, bias, rounding.
  double allowance = 0;
  /// The trials of all replications together.
  double trials = 0;
  double clump = 8;
  /// Whether a right simulator can measure an amount as 0 throughout a replication.
  bool may_see_nothing = true;
  /// The `exact` values are another simulator's, and as much left to chance.
  bool is_paired = false;
};

/// Fills in the numbers of a check that raises a false alarm with probability `level`.
void test_mean(const Evidence& evidence, double level, Check& check);
/// The exact two-sided binomial test of `count` in `trials` against the probability `check.exact`.
void test_share(std::uint64_t count, std::uint64_t trials, double level, Check& check);
/// The one-sided chi-square test that values scatter no more than `variance` allows.
void test_spread(const std::vector<double>& values, double variance, double level, Check& check);
/// Whether `check.value`, a share of so many trials, is one more draw from the law of `values`.
void test_as_one_more(const std::vector<double>& values, double trials, double level, Check& check);
/// Hoeffding's bound for the mean of values in [0, 1] against `check.exact`, whatever their law.
void test_bounded_mean(const std::vector<double>& values, double level, Check& check);

}  // namespace cachechain
