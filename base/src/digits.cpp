#include "base/digits.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

namespace cachechain {
namespace {

/// From a table, since every number of a large file is asked. Exponents are held within ±300.
double power_of_ten(std::int64_t exponent) {
  constexpr std::int64_t most = 300;
  static const std::array<double, 2 * most + 1> powers = [] {
    std::array<double, 2 * most + 1> all{};
    for (std::int64_t power = -most; power <= most; ++power) {
      all.at(power + most) = std::pow(10, power);
    }
    return all;
  }();
  return powers.at(std::clamp(exponent, -most, most) + most);
}

}  // namespace

Digits digits_of(const Number& number) {
  std::string_view text = number.text();
  const bool percent = text.ends_with("/100");
  text.remove_suffix(percent ? 4 : 0);
  if (text.find('/') != std::string_view::npos) {
    return {};
  }
  Digits digits;
  std::int64_t exponent = percent ? -2 : 0;
  bool after_point = false;
  for (const char& c : text) {
    if (c == 'e' || c == 'E') {
      exponent += std::clamp(std::strtol(&c + 1, nullptr, 10), -9999L, 9999L);
      break;
    }
    const bool digit = c >= '0' && c <= '9';
    exponent -= digit && after_point ? 1 : 0;
    digits.significant += digit && (c != '0' || digits.significant > 0) ? 1 : 0;
    after_point |= c == '.';
  }
  digits.unit = power_of_ten(exponent);
  return digits;
}

}  // namespace cachechain
