#pragma once

#include "formats/output/json_fwd.hpp"
#include "src/sweep/row.hpp"

namespace cachechain {

/// A finished point of a sweep.
struct Entry {
  /// Counted from 0 here, and from 1 in the stored line.
  std::uint64_t point = 0;
  Row row;
  /// Whether the line holds the whole result beside the row.
  bool has_result = false;
  /// As a journal stores it: one JSON object, without the end of the line.
  std::string line;
};

/// `result` is null, or the whole result that the line is to hold.
Entry entry_of(std::uint64_t point, Row row, const Json& result);
/// None if the line is no entry.
std::optional<Entry> entry_in(std::string_view line);
/// The line's object, with the row as this release writes it.
Json json_of(const Entry& entry);

/// Discarded if the line is no JSON, or is nested more deeply than any entry.
Json parse_line(std::string_view line);

}  // namespace cachechain
