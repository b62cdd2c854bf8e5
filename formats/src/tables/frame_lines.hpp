#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cachechain {

/// Removes the first line from a text, and returns it without its end.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

bool has_only(std::string_view line, std::string_view signs);

// The kinds of line that programs print around a table.

/// With each of Unicode's box-drawing characters as |, - or +. The functions below take such a
/// line, and all but `cut_at` take it trimmed.
std::string in_ascii(std::string_view line);

bool is_fence(std::string_view line);
bool has_side_bars(std::string_view line);
/// As +---+---+, ----- or |:-:|.
bool is_rule(std::string_view line);
/// Those of a rule that has them inside it, as ClickHouse's +-url-+-n--+; none for any other line.
std::vector<std::string> headings_in_rule(std::string_view line);

/// As psql, sqlcmd, mysql, SQL*Plus, DB2, DuckDB and pandas print below a table.
bool is_footer(std::string_view line);
/// The number in a footer such as "(4 rows)", in any language, or "4 rows in set".
std::optional<std::size_t> rows_stated_in(std::string_view line);
/// What a database's shell prints between its tables.
bool is_prompt(std::string_view line);
/// Whether the line says that the program printed only some of the rows.
bool shows_rows_left_out(std::string_view line);

/// The places of a sign in a line, counted in characters and not in bytes.
std::vector<std::size_t> places_of(char sign, std::string_view line);
/// The trimmed cells between these places. None if the line has anything but `sign` at one of them.
std::optional<std::vector<std::string>> cut_at(std::span<const std::size_t> places, char sign,
                                               std::string_view line);

}  // namespace cachechain
