#include "cachechain/base/number.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/rational.hpp"
#include "base/read_double.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

constexpr std::size_t longest_number = 4000;

// A decimal that is finite in a double and does not round to zero there.
std::optional<double> read_decimal(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, problem] = read_double(text, value);
  if (problem != std::errc() || stop != end || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value + 0.0;
}

Rational exact_decimal(std::string_view text) {
  const auto mark = std::min(text.find_first_of("eE"), text.size());
  std::string digits;
  std::int64_t exponent = 0;
  bool after_point = false;
  for (const char c : text.substr(0, mark)) {
    if (c == '.') {
      after_point = true;
    } else if (c != '-') {
      exponent -= after_point ? 1 : 0;
      if (c != '0' || !digits.empty()) {  // GMP would read a leading zero as octal.
        digits += c;
      }
    }
  }
  if (digits.empty()) {
    return 0;
  }
  if (mark < text.size()) {
    exponent += std::stoll(std::string(text.substr(mark + 1)));
  }
  const Rational scale(Integer(pow(Integer(10), static_cast<unsigned>(std::abs(exponent)))));
  const Rational whole{Integer(digits)};
  const Rational size = exponent < 0 ? whole / scale : whole * scale;
  return text.front() == '-' ? -size : size;
}

Rational exact_text(std::string_view text) {
  const auto slash = text.find('/');
  if (slash == std::string_view::npos) {
    return exact_decimal(text);
  }
  return exact_decimal(text.substr(0, slash)) / exact_decimal(text.substr(slash + 1));
}

bool is_whole(std::string_view text) {
  text.remove_prefix(text.starts_with('-') ? 1 : 0);
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

// Brings "+9", "90%" and "9 / 10" to the two forms that Number keeps: a decimal, or a ratio.
std::string plain_form(std::string_view text) {
  text = trimmed(text);
  text.remove_prefix(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
  if (text.ends_with('%')) {
    return std::string(trimmed(text.substr(0, text.size() - 1))) + "/100";
  }
  return text.find('/') == std::string_view::npos ? std::string(trimmed(text))
                                                  : joined(split(text, '/'), "/");
}

std::optional<double> value_of(std::string_view form) {
  if (form.size() > longest_number) {
    return std::nullopt;
  }
  const auto slash = form.find('/');
  if (slash == std::string_view::npos) {
    return read_decimal(form);
  }
  // Both shortcuts round once, as the exact quotient does, and are many times quicker.
  const std::string_view above = form.substr(0, slash);
  const std::string_view below = form.substr(slash + 1);
  if (below == "100" && above.find_first_of("eE") == std::string_view::npos && above.size() < 100) {
    return read_decimal(std::string(above) + "e-2");
  }
  if (is_whole(above) && is_whole(below) && std::max(above.size(), below.size()) <= 15) {
    const double quotient = *read_decimal(above) / *read_decimal(below);
    return std::isfinite(quotient) ? std::optional(quotient + 0.0) : std::nullopt;
  }
  const auto readable = [](std::string_view part) { return is_whole(part) || read_decimal(part); };
  if (!readable(above) || !readable(below) || exact_decimal(below) == 0) {
    return std::nullopt;
  }
  const Rational ratio = exact_text(form);
  const double value = to_double(ratio);
  return std::isfinite(value) && (value != 0 || ratio == 0) ? std::optional(value) : std::nullopt;
}

}  // namespace

Number::Number(double value) : value_(value + 0.0), text_(fmt::format("{}", value_)) {
  if (!std::isfinite(value)) {
    throw BadInput(text_ + " is not a finite number");
  }
}

Number::Number(std::int64_t numerator, std::int64_t denominator)
    : Number(parse(fmt::format("{}/{}", numerator, denominator))) {}

Number Number::parse(std::string_view text) {
  std::string form = plain_form(text);
  const std::optional<double> value = value_of(form);
  if (!value) {
    throw BadInput(in_quotes(text) +
                   " is not a finite number; write it like 0.9, 9/10, 90% or 1e6");
  }
  return {std::move(form), *value};
}

bool Number::operator==(const Number& other) const {
  return value_ == other.value_ && (text_ == other.text_ || exact(*this) == exact(other));
}

Probability::Probability(Number number) : Number(std::move(number)) {
  if (value() < 0 || value() > 1 || (value() == 1 && text() != "1" && exact(*this) > 1)) {
    throw BadInput(in_quotes(text()) + " is not a probability; give a value from 0 to 1");
  }
}

Probability Probability::complement() const { return Probability(number_of(1 - exact(*this))); }

std::optional<Number> try_number(std::string_view text) {
  return value_of(plain_form(text)) ? std::optional(Number::parse(text)) : std::nullopt;
}

Rational exact(const Number& number) { return exact_text(number.text()); }

Number number_of(const Rational& value) {
  const Number decimal(to_double(value));
  return exact(decimal) == value ? decimal : Number::parse(value.str());
}

double to_double(const Rational& value) { return value.convert_to<double>(); }

std::size_t denominator_words(const Rational& value) {
#ifdef __EMSCRIPTEN__
  return msb(denominator(value)) / 64 + 1;
#else
  return mpz_size(mpq_denref(value.backend().data()));
#endif
}

}  // namespace cachechain
