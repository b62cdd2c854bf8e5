#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/text_source.hpp"

namespace cachechain {

/// Separators that are no single character.
namespace separators {
/// Any run of spaces and tabs.
constexpr char blanks = ' ';
/// A record is one cell, which may be quoted.
constexpr char none = '\n';
/// A line is one cell, quotes and all.
constexpr char verbatim = '\0';

constexpr bool takes_whole_lines(char separator) {
  return separator == none || separator == verbatim;
}
}  // namespace separators

struct Cell {
  /// Trimmed and without its quotes, but with the quotes inside it still doubled.
  std::string_view text;
  bool quoted = false;

  std::string str() const;
};

/// The text as a cell in quotes, with the quotes inside it doubled. `Cell::str` undoes that.
std::string quoted_cell(std::string_view text);

/// A line, or several where a quoted cell holds line breaks. It points into the text.
struct Record {
  std::size_t line = 0;
  std::string_view text;
  std::vector<Cell> cells;
  /// A quotation runs past the end of the line, and is never closed as a cell is.
  bool broken = false;

  /// The number of cells, less the empty ones at the end.
  std::size_t used() const;
  /// Empty beyond the last cell.
  std::string_view operator[](std::size_t column) const {
    return column < cells.size() ? cells[column].text : "";
  }
  /// Whether it holds nothing but separators.
  bool is_empty() const { return !starts_plainly() && holds_nothing(); }
  /// The length of the # or // that it starts with; 0 if there is none. #N/A is a value.
  std::size_t marker() const { return starts_plainly() ? 0 : marker_length(); }

  /// Whether a blank or nothing follows that marker. Else it may be part of an id, as in #tag.
  bool is_remark() const {
    const std::size_t length = marker();
    return length > 0 && (length == text.size() || text[length] == ' ' || text[length] == '\t');
  }

 private:
  /// With a digit, a letter or the like, as nearly all do. That settles both questions at once.
  bool starts_plainly() const {
    return !text.empty() && text[0] >= '0' && text[0] != ';' && text[0] != '|';
  }
  bool holds_nothing() const;
  std::size_t marker_length() const;
};

/// Whether a text starts with what a spreadsheet leaves of a failed formula, as #DIV/0! or #N/A.
bool starts_with_error_value(std::string_view text);

/// The first record of a text.
Record record_in(std::string_view text, char separator, std::size_t line);

/// Cuts a text into records as RFC 4180 does, with blanks around cells allowed.
class Records {
 public:
  Records(std::string_view text, char separator)
      : rest_(text), separator_(separator), size_(text.size()) {}
  /// Goes on with `more` after the text. No record may then be longer than `longest`.
  Records(std::string_view text, char separator, TextSource& more, std::size_t longest)
      : rest_(text), separator_(separator), more_(&more), longest_(longest) {}

  /// False at the end. From a TextSource, the record lasts until the next call.
  bool next(Record& record);

 private:
  bool read_more();
  bool take_bare_line(Record& record);

  std::string_view rest_;
  char separator_;
  std::size_t size_ = 0;
  std::size_t line_ = 1;
  TextSource* more_ = nullptr;
  std::size_t longest_ = 0;
  std::string buffer_;
};

}  // namespace cachechain
