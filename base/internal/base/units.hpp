#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "cachechain/base/number.hpp"

namespace cachechain {

struct Unit {
  std::string_view name;
  /// In the first unit of its list.
  std::int64_t size = 1;
};

inline constexpr std::array<Unit, 6> byte_units{{{"B", 1},
                                                 {"KB", 1LL << 10},
                                                 {"MB", 1LL << 20},
                                                 {"GB", 1LL << 30},
                                                 {"TB", 1LL << 40},
                                                 {"PB", 1LL << 50}}};

constexpr std::int64_t nanoseconds_per_second = 1'000'000'000;
inline constexpr std::array<Unit, 7> time_units{{{"ns", 1},
                                                 {"us", 1000},
                                                 {"ms", 1'000'000},
                                                 {"s", nanoseconds_per_second},
                                                 {"min", 60 * nanoseconds_per_second},
                                                 {"h", 3600 * nanoseconds_per_second},
                                                 {"d", 86'400 * nanoseconds_per_second}}};

/// The exact bytes in "64MB" or "1.5 GiB", and the exact seconds in "50ms" or "2h". Both give none
/// for a text that ends in no letter, and throw BadInput for a faulty number or an unknown unit.
std::optional<Number> bytes_with_unit(std::string_view text);
std::optional<Number> seconds_with_unit(std::string_view text);

/// To four digits and in the largest unit that fits, as "1.5GB" or "2.25h".
std::string shown_bytes(double bytes);
std::string shown_seconds(double seconds);
/// As "64MB", in the largest unit that loses nothing.
std::string exact_bytes(std::uint64_t bytes);

}  // namespace cachechain
