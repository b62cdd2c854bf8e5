#include "src/statistical_tests.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

// The p-values and quantiles are SciPy's: ttest_1samp, t.isf, binom.sf, poisson and chi2.sf.

const std::vector<double> six_runs{0.31, 0.29, 0.33, 0.32, 0.30, 0.35};

Check mean_test_of(const Evidence& evidence, double level = 0.05) {
  Check check;
  test_mean(evidence, level, check);
  return check;
}

TEST_CASE("the t test has its p-value, its power and its allowance") {
  Evidence evidence{.values = six_runs, .exact = std::vector(6, 0.3), .trials = 6e6};
  const Check check = mean_test_of(evidence);
  CHECK(check.test == "t");
  CHECK_THAT(check.p_value, WithinAbs(0.11738679514629341, 1e-12));
  CHECK_THAT(*check.detectable, WithinAbs(0.04044145712479342, 1e-12));
  CHECK(check.pass);
  CHECK_FALSE(mean_test_of(evidence, 0.12).pass);
  evidence.allowance = 0.005;
  CHECK_THAT(mean_test_of(evidence).p_value, WithinAbs(0.24314622431702598, 1e-12));
}

TEST_CASE("rare events are counted in clumps against a Poisson law") {
  // 8,000 trials in clumps of 8 are 1,000 chances: 10 are seen where 2 are due, or none of 10.
  const Check too_many =
      mean_test_of({.values = {0.01, 0.01}, .exact = {0.002, 0.002}, .trials = 8000});
  CHECK(too_many.test == "rare events");
  CHECK_THAT(too_many.p_value, WithinAbs(9.299615003452772e-05, 1e-15));
  CHECK_FALSE(too_many.pass);
  CHECK_THAT(mean_test_of({.values = {1, 1}, .exact = {0.99, 0.99}, .trials = 8000}).p_value,
             WithinAbs(9.079985952496972e-05, 1e-15));
}

TEST_CASE("a test that can see nothing says so") {
  CHECK(mean_test_of({.values = {0.9}, .exact = {0.3}, .trials = 1e6}).detectable == HUGE_VAL);
  const Check rare = mean_test_of(
      {.kind = Measure::Kind::amount, .values = {0, 200}, .exact = {1, 1}, .trials = 100});
  // Markov's inequality: a mean of 100 times the true one has a chance of at most 1 in 100.
  CHECK(rare.p_value == 0.01);
  CHECK(rare.detectable == HUGE_VAL);
}

TEST_CASE("the tests of a share, a spread and a bounded mean have their p-values") {
  Check share{.exact = 0.5};
  test_share(70, 100, 0.001, share);
  CHECK_THAT(share.p_value, WithinAbs(7.85013964559367e-05, 1e-15));
  Check spread;
  test_spread(six_runs, 1e-4, 0.001, spread);
  CHECK_THAT(spread.p_value, WithinAbs(0.00029145975019067536, 1e-14));
  // Hoeffding: 2 exp(−2 n d²).
  Check bounded{.exact = 0.3};
  test_bounded_mean(std::vector(100, 0.5), 0.001, bounded);
  CHECK_THAT(bounded.p_value, WithinAbs(2 * std::exp(-8), 1e-15));
  CHECK_FALSE((share.pass || spread.pass || bounded.pass));
}

}  // namespace
}  // namespace cachechain
