#pragma once

#include <limits>
#include <type_traits>

namespace cachechain {

/// The most that one rounding changes a double, as a share of it.
constexpr double roundoff = std::numeric_limits<double>::epsilon() / 2;

/// A sum whose error does not grow with its length. What each addition rounds away is found
/// exactly and summed too (Sum2 of Ogita, Rump and Oishi, 2005). Fractions are simply added.
template <class Scalar = double>
class Sum {
 public:
  /// The most roundoffs in a sum of up to 1e8 terms of one sign: 1 + n² · roundoff.
  static constexpr double roundings = 2.2;

  Sum& operator+=(const Scalar& term) {
    if constexpr (std::is_floating_point_v<Scalar>) {
      const Scalar sum = sum_ + term;
      const Scalar taken = sum - sum_;
      dropped_ += (sum_ - (sum - taken)) + (term - taken);
      sum_ = sum;
    } else {
      sum_ += term;
    }
    return *this;
  }

  Scalar value() const {
    if constexpr (std::is_floating_point_v<Scalar>) {
      return sum_ + dropped_;
    } else {
      return sum_;
    }
  }

 private:
  Scalar sum_ = 0;
  double dropped_ = 0;
};

template <class Range>
double sum_of(const Range& terms) {
  Sum sum;
  for (const double term : terms) {
    sum += term;
  }
  return sum.value();
}

}  // namespace cachechain
