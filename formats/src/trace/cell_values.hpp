#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace cachechain {

// The numbers and dates in the rows of a log. Programs write those, so they have no marks between
// thousands. Each function gives none for a cell that is anything else.

/// A time in two parts, since a double cannot hold the nanoseconds since 1970.
struct Timestamp {
  std::int64_t whole = 0;
  double fraction = 0;
  /// It was a date or a time of day, and so is in seconds.
  bool is_date = false;

  double since(const Timestamp& earlier) const {
    return static_cast<double>(whole - earlier.whole) + (fraction - earlier.fraction);
  }
};

/// An integer from 0 up, as 2500, 2500.0 or 1e+06.
std::optional<std::uint64_t> integer_in(std::string_view cell);

/// A number with this decimal mark, as 17, -0.25 or 1.7e9.
std::optional<Timestamp> decimal_in(std::string_view cell, char mark);

/// 2031-02-03T04:05:06.5+01:00 and ISO 8601's other usual forms, 03/Feb/2031:04:05:06 +0100, or
/// 04:05:06. A time without a zone is taken as UTC.
std::optional<Timestamp> date_in(std::string_view cell);

}  // namespace cachechain
