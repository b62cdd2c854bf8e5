#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace cachechain {

/// A finite number that keeps the decimal or fraction it was given as, so fractions stay exact.
class Number {
 public:
  /// Stands for the shortest decimal that reads back as `value`: 0.9 means 9/10.
  Number(double value = 0);
  Number(std::int64_t numerator, std::int64_t denominator);

  /// Reads "0.9", "9/10", "90%" or "9e-1".
  static Number parse(std::string_view text);

  double value() const { return value_; }
  /// A spelling that `parse` reads back as the same number.
  const std::string& text() const { return text_; }

  bool operator==(const Number& other) const;

 private:
  Number(std::string text, double value) : value_(value), text_(std::move(text)) {}

  double value_;
  std::string text_;
};

/// A number in [0, 1].
class Probability : public Number {
 public:
  Probability(double value = 1) : Probability(Number(value)) {}
  Probability(std::int64_t numerator, std::int64_t denominator)
      : Probability(Number(numerator, denominator)) {}
  explicit Probability(Number number);

  /// 1 − p, taken exactly, so that it keeps its digits when p is close to 1.
  Probability complement() const;
};

}  // namespace cachechain
