#pragma once

#include <optional>
#include <string>

#include "base/rational.hpp"
#include "cachechain/markov/solution.hpp"

namespace cachechain {

/// A number that carries its error bound through arithmetic, and stays a fraction while every
/// operand is one.
struct Quantity {
  double value = 0;
  double error = 0;
  std::optional<Rational> fraction;

  Quantity(double approximate, double bound) : value(approximate), error(bound) {}
  explicit Quantity(const Rational& exact_value = 0);
  /// The bound is for the double; a fraction needs none.
  Quantity(const Rational& exact_value, double /*bound*/) : Quantity(exact_value) {}

  Value named(std::string name) const;
};

Quantity operator+(const Quantity& a, const Quantity& b);
Quantity operator-(const Quantity& a, const Quantity& b);
Quantity operator*(const Quantity& a, const Quantity& b);
/// The error is infinite if `b` may be 0.
Quantity operator/(const Quantity& a, const Quantity& b);

/// Brings a value that rounding has pushed outside [0, 1] back.
Quantity as_probability(Quantity quantity);
Quantity quantity_of(const Value& value);

/// Whether two values are too close for their bounds to tell apart.
bool indistinguishable(const Value& a, const Value& b);
/// Throws NoAnswer unless every metric's error is within the tolerance.
void require_tolerance(const Named<Value>& metrics, double tolerance);

/// Throws BadInput for options that mean nothing.
void check_options(const SolveOptions& options);

}  // namespace cachechain
