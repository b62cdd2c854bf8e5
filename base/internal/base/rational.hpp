#pragma once

#include <boost/multiprecision/gmp.hpp>
#include <optional>
#include <string_view>
#include <type_traits>

#include "cachechain/base/number.hpp"

namespace cachechain {

/// Without expression templates, so that `auto` and generic code treat it as they do a double.
using Rational = boost::multiprecision::number<boost::multiprecision::gmp_rational,
                                               boost::multiprecision::et_off>;

template <class Scalar>
constexpr bool is_exact = std::is_same_v<Scalar, Rational>;

/// `Number::parse` for callers to whom a word is no error.
std::optional<Number> try_number(std::string_view text);

Rational exact(const Number& number);
/// As a decimal where that is exact and short, else as a fraction.
Number number_of(const Rational& value);
double to_double(const Rational& value);
inline double to_double(double value) { return value; }

/// A number in the arithmetic of the caller, double or Rational.
template <class Scalar>
Scalar as(const Number& number) {
  if constexpr (is_exact<Scalar>) {
    return exact(number);
  } else {
    return number.value();
  }
}

}  // namespace cachechain
