#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cachechain {

/// Of one option.
constexpr std::size_t most_values = 1'000'000;

/// The values of FIRST:LAST:STEP or FIRST:LAST:xFACTOR; none if the text is no range. The step is 1
/// if it is left out. Where values must be `whole`, those of a geometric range are rounded. The
/// ends and the step may have units of bytes or of time, as in 1MB:1GB:x2.
std::optional<std::vector<std::string>> range_values(const std::string& text, bool whole);

/// The values of a list that may have ranges in it, and in which 10% is that share of `all`.
std::vector<std::string> capacity_values(const std::string& list, std::uint64_t all);

}  // namespace cachechain
