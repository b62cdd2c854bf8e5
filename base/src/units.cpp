#include "base/units.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>
#include <ranges>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

/// In the first of the units.
std::optional<Rational> amount_with_unit(std::string_view text, std::span<const Unit> units) {
  text = trimmed(text);
  const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0; };
  const std::size_t start = text.rend() - std::find_if_not(text.rbegin(), text.rend(), is_letter);
  if (start == text.size()) {
    return std::nullopt;
  }
  std::string unit = lower_case(text.substr(start));
  if (unit.size() == 3 && unit.ends_with("ib")) {
    unit.erase(1, 1);
  } else if (unit == "m") {
    unit = "min";
  }
  const auto known =
      std::ranges::find(units, unit, [](const Unit& one) { return lower_case(one.name); });
  const std::optional<Number> number = try_number(trimmed(text.substr(0, start)));
  if (known == units.end() || !number || text.find('%') != std::string_view::npos) {
    std::vector<std::string> names;
    for (const Unit& one : units) {
      names.emplace_back(one.name);
    }
    throw BadInput(fmt::format("{} is not a number, with or without one of the units {}",
                               in_quotes(text), joined(names, ", ")));
  }
  return exact(*number) * known->size;
}

std::string in_largest_unit(double amount, std::span<const Unit> units) {
  const Unit* fitting = &units.front();
  for (const Unit& unit : units) {
    if (std::abs(amount) >= unit.size) {
      fitting = &unit;
    }
  }
  const double value = amount / fitting->size;
  return std::abs(value) < 1000 ? fmt::format("{:.4g}{}", value, fitting->name)
                                : fmt::format("{:.0f}{}", value, fitting->name);
}

}  // namespace

std::optional<Number> bytes_with_unit(std::string_view text) {
  const std::optional<Rational> bytes = amount_with_unit(text, byte_units);
  return bytes ? std::optional(number_of(*bytes)) : std::nullopt;
}

std::optional<Number> seconds_with_unit(std::string_view text) {
  const std::optional<Rational> nanoseconds = amount_with_unit(text, time_units);
  return nanoseconds ? std::optional(number_of(*nanoseconds / nanoseconds_per_second))
                     : std::nullopt;
}

std::string shown_bytes(double bytes) { return in_largest_unit(bytes, byte_units); }

std::string shown_seconds(double seconds) {
  return seconds == 0 ? "0s" : in_largest_unit(seconds * nanoseconds_per_second, time_units);
}

std::string exact_bytes(std::uint64_t bytes) {
  for (const Unit& unit : byte_units | std::views::reverse) {
    if (bytes > 0 && bytes % unit.size == 0) {
      return fmt::format("{}{}", bytes / unit.size, unit.name);
    }
  }
  return "0B";
}

}  // namespace cachechain
