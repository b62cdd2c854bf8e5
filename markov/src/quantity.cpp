#include "markov/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/messages.hpp"

namespace cachechain {
namespace {

Quantity rounded(double value, double error) {
  return {value, error + std::abs(value) * std::numeric_limits<double>::epsilon() / 2};
}

}  // namespace

Quantity::Quantity(const Rational& exact_value) : Quantity(rounded(to_double(exact_value), 0)) {
  fraction = exact_value;
}

Value Quantity::named(std::string name) const {
  return {.name = std::move(name),
          .value = value,
          .error = error,
          .fraction = fraction ? fraction->str() : ""};
}

Quantity operator+(const Quantity& a, const Quantity& b) {
  return a.fraction && b.fraction ? Quantity(*a.fraction + *b.fraction)
                                  : rounded(a.value + b.value, a.error + b.error);
}

Quantity operator-(const Quantity& a, const Quantity& b) {
  return a.fraction && b.fraction ? Quantity(*a.fraction - *b.fraction)
                                  : rounded(a.value - b.value, a.error + b.error);
}

Quantity operator*(const Quantity& a, const Quantity& b) {
  if (a.fraction && b.fraction) {
    return Quantity(*a.fraction * *b.fraction);
  }
  return rounded(a.value * b.value,
                 std::abs(a.value) * b.error + std::abs(b.value) * a.error + a.error * b.error);
}

Quantity operator/(const Quantity& a, const Quantity& b) {
  if (std::abs(b.value) <= b.error) {
    return {0.0, std::numeric_limits<double>::infinity()};
  }
  if (a.fraction && b.fraction) {
    return Quantity(*a.fraction / *b.fraction);
  }
  const double ratio = a.value / b.value;
  return rounded(ratio, (a.error + std::abs(ratio) * b.error) / (std::abs(b.value) - b.error));
}

Quantity as_probability(Quantity quantity) {
  quantity.value = std::clamp(quantity.value, 0.0, 1.0);
  return quantity;
}

Quantity quantity_of(const Value& value) {
  return value.fraction.empty() ? Quantity(value.value, value.error.value_or(0))
                                : Quantity(Rational(value.fraction));
}

bool indistinguishable(const Value& a, const Value& b) {
  if (!a.fraction.empty() && !b.fraction.empty()) {
    return a.fraction == b.fraction;
  }
  return std::abs(a.value - b.value) <= a.error.value_or(0) + b.error.value_or(0);
}

void require_tolerance(const Named<Value>& metrics, double tolerance) {
  for (const Value& metric : metrics) {
    const double allowed = tolerance * std::max(1.0, std::abs(metric.value));
    if (metric.error && metric.fraction.empty() && !(*metric.error <= allowed)) {
      const double reached = *metric.error / std::max(1.0, std::abs(metric.value));
      throw NoAnswer(format_message(
          "the solver did not converge: the error of {} may be {:.1e}, over the tolerance of {}{}",
          metric.name, *metric.error, tolerance,
          reached < 0.1 ? "; raise " + Remedy{"tolerance"} : ""));
    }
  }
}

void check_options(const SolveOptions& options) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw BadInput(fmt::format("the tolerance {} must lie between 0 and 1", options.tolerance));
  }
  if (options.max_states < 1 || options.max_states > 4'000'000'000) {
    throw BadInput(Remedy{"max-states", std::to_string(options.max_states)} +
                   " must be from 1 to 4e9");
  }
  if (options.fractions && options.method == Method::approximate) {
    throw BadInput(format_message("an approximation has no exact fraction; leave out {} or {}",
                                  Remedy{"fractions"}, Remedy{"method"}));
  }
}

}  // namespace cachechain
