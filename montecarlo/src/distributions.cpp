#include "montecarlo/distributions.hpp"

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace cachechain {
namespace {

/// Far out in a tail Boost overflows on the way to a probability that is simply 0.
using FarTails = boost::math::policies::policy<
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

}  // namespace

double normal_above(double x) { return cdf(complement(boost::math::normal(), x)); }
double normal_point(double tail) { return quantile(complement(boost::math::normal(), tail)); }
double normal_half_width(double share) { return std::sqrt(2) * boost::math::erf_inv(share); }

double student_above(double freedom, double x) {
  return cdf(complement(boost::math::students_t(freedom), x));
}
double student_point(double freedom, double tail) {
  return quantile(complement(boost::math::students_t(freedom), tail));
}

double binomial_above(double trials, double chance, double count) {
  return cdf(complement(boost::math::binomial(trials, chance), count));
}
double binomial_at_most(double trials, double chance, double count) {
  return cdf(boost::math::binomial(trials, chance), count);
}

double gamma_below(double shape, double x) { return boost::math::gamma_p(shape, x, FarTails()); }
double gamma_above(double shape, double x) { return boost::math::gamma_q(shape, x, FarTails()); }
double gamma_point(double shape, double tail) { return boost::math::gamma_q_inv(shape, tail); }
double gamma_shape(double x, double tail) { return boost::math::gamma_p_inva(x, tail); }

}  // namespace cachechain
