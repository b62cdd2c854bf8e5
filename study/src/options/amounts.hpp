#pragma once

#include <cstdint>
#include <string>

#include "cachechain/base/number.hpp"

namespace cachechain {

// The values of options that may have a unit, or be inf. Each reader throws BadInput.

bool means_no_limit(const std::string& text);
/// Whether the option of this name takes a time, such as 30s.
bool is_length_of_time(const std::string& option);

bool has_byte_unit(const std::string& text);

/// Reads "64MB" or a plain count, of at least `least`. A part of a byte is dropped.
std::uint64_t whole_bytes(const std::string& text, std::uint64_t least);
/// Reads a count of at most `most`, or "inf", which gives `unlimited_capacity`.
std::uint64_t count_or_unlimited(const std::string& text, std::uint64_t most);
/// Reads "30s" or "2h" as seconds, divided by `unit`, and a plain number as it is.
Number length_of_time(const std::string& text, const Number& unit = 1);

}  // namespace cachechain
