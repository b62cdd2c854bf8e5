#pragma once

#include <optional>
#include <string_view>
#include <type_traits>

#include "cachechain/base/number.hpp"

#ifdef __EMSCRIPTEN__
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#else
#include <boost/multiprecision/gmp.hpp>
#endif

namespace cachechain {

// A browser has no GMP, so there Boost's own, slower arithmetic gives the same numbers.
#ifdef __EMSCRIPTEN__
using Integer = boost::multiprecision::cpp_int;
using RationalBackend = boost::multiprecision::cpp_rational_backend;
template <unsigned digits>
using DecimalsBackend = boost::multiprecision::cpp_bin_float<digits>;
#else
using Integer = boost::multiprecision::mpz_int;
using RationalBackend = boost::multiprecision::gmp_rational;
template <unsigned digits>
using DecimalsBackend = boost::multiprecision::gmp_float<digits>;
#endif

/// Without expression templates, so that `auto` and generic code treat it as they do a double.
using Rational = boost::multiprecision::number<RationalBackend, boost::multiprecision::et_off>;

template <class Scalar>
constexpr bool is_exact = std::is_same_v<Scalar, Rational>;

/// `Number::parse` for callers to whom a word is no error.
std::optional<Number> try_number(std::string_view text);

Rational exact(const Number& number);
/// As a decimal where that is exact and short, else as a fraction.
Number number_of(const Rational& value);
double to_double(const Rational& value);
inline double to_double(double value) { return value; }
/// The length of the denominator in words of 64 bits, which sets the cost of arithmetic.
std::size_t denominator_words(const Rational& value);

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
