#pragma once

#include "cachechain/base/number.hpp"

namespace cachechain {

/// How finely a number was written.
struct Digits {
  /// What its last digit is worth: 0.001 for 0.250 and for 25.0%. 0 for a fraction, which is exact.
  double unit = 0;
  /// From its first digit other than 0.
  int significant = 0;
};

Digits digits_of(const Number& number);

}  // namespace cachechain
