#include "base/written_number.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace cachechain {

double last_place_of(const Number& number) {
  const std::string& text = number.text();
  const std::size_t slash = std::min(text.find('/'), text.size());
  const std::string decimal = text.substr(0, slash);
  double exponent = 0;
  if (slash < text.size()) {
    const std::string divisor = text.substr(slash + 1);
    // 1/10 is more likely meant as an exact fraction.
    if (!divisor.starts_with("100") || divisor.find_first_not_of('0', 1) != std::string::npos) {
      return 0;
    }
    exponent = 1.0 - divisor.size();
  } else if (decimal.find_first_of(".eE") == std::string::npos) {
    return 0;
  }
  const std::size_t mark = std::min(decimal.find_first_of("eE"), decimal.size());
  if (mark < decimal.size()) {
    exponent += std::strtod(decimal.c_str() + mark + 1, nullptr);
  }
  if (const std::size_t point = decimal.find('.'); point != std::string::npos) {
    exponent -= mark - point - 1.0;
  }
  return std::pow(10, exponent);
}

std::size_t significant_digits_of(const Number& number) {
  if (last_place_of(number) == 0) {
    return 0;
  }
  std::string digits = number.text().substr(0, number.text().find_first_of("eE/"));
  std::erase(digits, '.');
  return digits.size() - std::min(digits.find_first_not_of("-0"), digits.size());
}

}  // namespace cachechain
