#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cachechain {

/// Of one option.
constexpr std::size_t most_values = 1'000'000;

/// The values of FIRST:LAST:STEP or FIRST:LAST:xFACTOR; none if the text is no range. The step is 1
/// if it is left out. Where values must be `whole`, those of a geometric range are rounded.
std::optional<std::vector<std::string>> range_values(const std::string& text, bool whole);

/// Of a list of capacities and ranges of them, in which 10% is that share of `all`.
std::vector<std::size_t> capacities_of(const std::string& list, std::uint64_t all);

}  // namespace cachechain
