#include "src/tables/printed_arrays.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

/// A row ends at ] or ; and, if `by_lines`, at a line end.
std::string plain_rows(std::string_view inner, bool by_lines) {
  std::string rows;
  std::size_t lines_passed = 0;
  bool in_row = false;
  for (const char c : inner) {
    lines_passed += c == '\n' ? 1 : 0;
    if (c == ']' || c == ';' || (c == '\n' && by_lines)) {
      in_row = false;
    } else if (std::string_view("[, \t\n").find(c) != std::string_view::npos) {
      rows += in_row ? " " : "";
    } else {
      if (!std::exchange(in_row, true)) {
        rows.append(std::max<std::size_t>(std::exchange(lines_passed, 0), rows.empty() ? 0 : 1),
                    '\n');
      }
      rows += c;
    }
  }
  return rows;
}

/// From [[1, 2], [3, 4]], perhaps inside array(...), where a long row goes on in the next line.
std::optional<std::string> without_brackets(std::string_view text) {
  const std::size_t open = text.find('[');
  const std::size_t close = open == std::string_view::npos ? open : text.rfind(']');
  if (close == std::string_view::npos || close < open) {
    return std::nullopt;
  }
  const std::string_view before = trimmed(text.substr(0, open));
  const std::string_view after = trimmed(text.substr(close + 1));
  const bool is_call = before.ends_with('(') && after.ends_with(')');
  const bool is_bare = (before.empty() || before.ends_with('=')) && (after.empty() || after == ";");
  const std::string_view inner = text.substr(open + 1, close - open - 1);
  if ((!is_call && !is_bare) || before.find('\n') != std::string_view::npos ||
      inner.find_first_not_of("0123456789.,eE+-/ \t\n[];") != std::string_view::npos) {
    return std::nullopt;
  }
  // MATLAB's form has no inner brackets, and a line end or ; ends a row.
  const bool nested = inner.find('[') != std::string_view::npos;
  const bool by_lines =
      !nested && (inner.find(';') != std::string_view::npos || !before.empty()) && !is_call;
  return std::string(std::ranges::count(text.substr(0, open), '\n'), '\n') +
         plain_rows(inner, by_lines);
}

/// R's [,2] and [2,] as 2, and nothing for the [7] that starts a line of a vector.
std::string_view without_subscript(std::string_view word) {
  if (!word.starts_with('[') || !word.ends_with(']') || word.size() < 3) {
    return word;
  }
  const std::string_view inner = word.substr(1, word.size() - 2);
  const std::string_view number = inner.substr(inner.starts_with(',') ? 1 : 0, inner.size() - 1);
  if (is_digits(inner)) {
    return "";
  }
  return (inner.starts_with(',') || inner.ends_with(',')) && is_digits(number) ? number : word;
}

struct PrintedLine {
  std::size_t number;
  std::vector<std::string_view> words;
};

/// A wide matrix is printed in blocks of columns, each under its header and beside the same labels.
/// Returns the lines of a block; 0 if the text is not of that form.
std::size_t block_height(const std::vector<PrintedLine>& lines) {
  std::size_t height = 2;
  while (height + 1 < lines.size() && lines[height + 1].words[0] != lines[1].words[0]) {
    ++height;
  }
  if (height + 1 >= lines.size() || lines.size() % height != 0) {
    return 0;
  }
  for (std::size_t at = 0; at < lines.size(); ++at) {
    const std::vector<std::string_view>& words = lines[at].words;
    if (at % height > 0 && (words[0] != lines[at % height].words[0] ||
                            words.size() != lines[at - at % height].words.size() + 1)) {
      return 0;
    }
  }
  // A header that comes again is that of a second page, not of further columns.
  return lines[height].words == lines[0].words ? 0 : height;
}

std::optional<std::string> without_wrapping(std::string_view text) {
  const bool is_vector = trimmed(text).starts_with("[1] ");
  if (!is_vector &&
      !text.substr(std::min(text.find_first_not_of('\n'), text.size())).starts_with("  ")) {
    return std::nullopt;
  }
  std::vector<PrintedLine> lines;
  bool has_subscripts = false;
  Records records(text, separators::blanks);
  for (Record record; records.next(record);) {
    PrintedLine line{record.line};
    for (const Cell& cell : record.cells) {
      const std::string_view word = without_subscript(cell.text);
      has_subscripts |= word != cell.text;
      if (!word.empty() && word != "\\") {
        line.words.push_back(word);
      }
    }
    if (!line.words.empty()) {
      lines.push_back(line);
    }
    if (lines.size() == 2 && !is_vector && lines[0].words.size() + 1 != lines[1].words.size()) {
      return std::nullopt;
    }
  }
  const std::size_t height = is_vector ? 1 : block_height(lines);
  if (height == 0 && !has_subscripts) {
    return std::nullopt;
  }
  const std::size_t step = height > 0 ? height : lines.size();
  std::string rows;
  for (std::size_t row = 0, line = 1; row < step; ++row) {
    rows.append(lines[row].number - std::exchange(line, lines[row].number), '\n');
    for (std::size_t at = row; at < lines.size(); at += step) {
      for (const std::string_view word :
           std::span(lines[at].words).subspan(row > 0 && at > row ? 1 : 0)) {
        rows.append(word).append(" ");
      }
    }
  }
  return rows;
}

}  // namespace

void unwrap_printed_array(std::string& text) {
  std::optional<std::string> rows = without_wrapping(text);
  if (!rows) {
    rows = without_brackets(text);
  }
  if (rows) {
    text = std::move(*rows);
  }
}

}  // namespace cachechain
