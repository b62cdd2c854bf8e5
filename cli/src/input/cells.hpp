#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cachechain {

/// A line of a file that is neither blank nor a comment.
struct Line {
  std::size_t number = 0;
  std::string_view text;
};

/// Whether the text starts with what a spreadsheet leaves of a failed formula, as #DIV/0! or #N/A.
bool starts_with_error_value(std::string_view text);

/// The line without a comment, which starts with // or with # at the start or after a blank.
std::string_view without_comment(std::string_view line);
std::vector<Line> content_lines(std::string_view text);

/// Trimmed and unquoted, without the empty ones at the end. The separator ' ' is any run of blanks.
std::vector<std::string> cells_of(std::string_view line, char separator);

/// Whether a cell is meant as a number, even a malformed one, rather than as a word.
bool looks_numeric(std::string_view cell);

struct Separator {
  char mark = ' ';
  /// Why the choice is a mere guess; empty if it is not.
  std::string doubt;
};

/// What most lines are divided by. With `lone_numbers`, a line such as 0,5 may be one number.
Separator separator_of(std::span<const Line> lines, bool lone_numbers);

}  // namespace cachechain
