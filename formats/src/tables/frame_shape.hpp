#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/text_source.hpp"

namespace cachechain {

/// What the rules at the start and the end of a text show of its table.
struct FrameShape {
  /// What divides a row's cells. `gaps` are the blanks between the strokes of the rule.
  enum class Division { unknown, none, bars, gaps };

  bool is_ruled = false;
  bool is_fenced = false;
  /// Each row starts and ends with a bar.
  bool is_boxed = false;
  Division division = Division::unknown;
  std::size_t columns = 0;
  /// Where those bars or gaps stand in a line, with any bars at the sides. May be empty.
  std::vector<std::size_t> places;

  /// Numbers of lines, or 0. What stands above the first line is a title or a query, and what
  /// stands between the header and its rule are the columns' types.
  std::size_t first_line = 0;
  std::size_t header_line = 0;
  std::size_t header_rule_line = 0;
  /// Trimmed and in ASCII. The first rule may be too short to be known for one elsewhere.
  std::string header;
  std::string first_rule;
};

FrameShape frame_shape_of(const Text& text);

/// The last lines of a text, without empty ones after them.
std::string_view last_lines(std::string_view text, std::size_t count);

}  // namespace cachechain
