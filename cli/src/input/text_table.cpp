#include "cli/src/input/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/cells.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

bool mostly_numbers(const std::vector<std::string>& cells) {
  const auto words = std::ranges::count_if(
      cells, [](const std::string& cell) { return !cell.empty() && !looks_numeric(cell); });
  return !cells.empty() &&
         std::ranges::count_if(cells, looks_numeric) >= std::max<std::ptrdiff_t>(words, 1);
}

// As 1,234 or 12.345.678: one to three digits, not from 0, then groups of three.
bool is_grouped(std::string_view text, char mark) {
  text.remove_prefix(text.starts_with('-') ? 1 : 0);
  if (text.find(mark) == std::string_view::npos || text.starts_with('0')) {
    return false;
  }
  const std::vector<std::string> groups = split(text, mark);
  const auto digits = [](const std::string& group) {
    return group.find_first_not_of("0123456789") == std::string::npos;
  };
  return !groups[0].empty() && groups[0].size() <= 3 && std::ranges::all_of(groups, digits) &&
         std::all_of(groups.begin() + 1, groups.end(),
                     [](const auto& group) { return group.size() == 3; });
}

/// The decimal mark that a number by itself proves, or 0.
char proven_mark(std::string_view text) {
  const std::size_t last = text.find_last_of(",.");
  if (last == std::string_view::npos || !looks_numeric(text)) {
    return 0;
  }
  const char mark = text[last];
  if (!is_grouped(text, mark)) {
    return mark;
  }
  const char other = mark == ',' ? '.' : ',';
  return text.find(mark) < last ? other : '\0';
}

std::size_t commonest_width(const std::vector<TextTable::Row>& rows) {
  std::map<std::size_t, std::size_t> rows_of_width;
  std::size_t best = rows.back().cells.size();
  for (auto row = rows.rbegin(); row != rows.rend(); ++row) {
    const std::size_t count = ++rows_of_width[row->cells.size()];
    best = count > rows_of_width[best] ? row->cells.size() : best;
  }
  return best;
}

void drop_empty_columns(std::vector<TextTable::Row>& rows) {
  std::vector<bool> used;
  for (const auto& row : rows) {
    used.resize(std::max(used.size(), row.cells.size()));
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      used[column] = used[column] || !row.cells[column].empty();
    }
  }
  for (auto& row : rows) {
    std::size_t kept = 0;
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      if (used[column]) {
        std::swap(row.cells[kept++], row.cells[column]);
      }
    }
    row.cells.resize(kept);
  }
}

bool marks_missing_value(const std::string& cell) {
  static const std::set<std::string> marks{"n/a", "na", "n/d", "null", "none", "-", "?", "tbd"};
  return marks.contains(lower_case(cell)) || starts_with_error_value(cell);
}

bool is_header(const TextTable::Row& row, std::size_t width, const TableShape& shape) {
  return row.cells.size() >= width && std::ranges::none_of(row.cells, looks_numeric) &&
         std::ranges::any_of(row.cells, [&](const std::string& cell) {
           return std::ranges::count(shape.headings, lower_case(cell)) > 0;
         });
}

// A short or damaged row of data is a fault to report, never a title to pass over.
bool is_data(const TextTable::Row& row, std::size_t width, const TableShape& shape) {
  if (shape.is_data) {
    return shape.is_data(row.cells);
  }
  const auto words = std::ranges::count_if(row.cells, std::not_fn(looks_numeric));
  const bool like_the_rest = row.cells.size() == width || (row.cells.size() > 2 && words <= 1);
  return (mostly_numbers(row.cells) && (like_the_rest || words == 0)) ||
         (row.cells.size() == width && marks_missing_value(row.cells.back()));
}

}  // namespace

TextTable::TextTable(const std::string& text, std::string name, const TableShape& shape)
    : name_(std::move(name)) {
  std::vector<Line> lines = content_lines(text);
  // Excel's way to declare the separator.
  const bool declared =
      !lines.empty() && lines[0].text.size() == 5 && lower_case(lines[0].text).starts_with("sep=");
  const Separator separator =
      declared ? Separator{lines[0].text[4]} : separator_of(lines, shape.lone_numbers);
  if (!separator.doubt.empty()) {
    refuse({lines.back().number}, separator.doubt);
  }
  for (const Line& line : std::span(lines).subspan(declared ? 1 : 0)) {
    Row row{line.number, cells_of(line.text, separator.mark)};
    // Hand-aligned files mix tabs and spaces between numbers.
    if (separator.mark == '\t' && line.text.find(' ') != std::string_view::npos) {
      std::vector<std::string> words = cells_of(line.text, ' ');
      row.cells = std::ranges::all_of(words, looks_numeric) ? words : row.cells;
    }
    if (!row.cells.empty()) {
      rows_.push_back(std::move(row));
    }
  }
  find_data(shape);
  find_decimal_mark();
}

void TextTable::find_data(const TableShape& shape) {
  if (rows_.empty()) {
    throw BadInput(name_ + " is empty");
  }
  drop_empty_columns(rows_);
  const std::size_t width = commonest_width(rows_);
  const auto heads = [&](const Row& row) { return is_header(row, width, shape); };
  auto first = std::ranges::find_if(
      rows_, [&](const Row& row) { return is_data(row, width, shape) || heads(row); });
  first = std::find_if_not(first, rows_.end(), heads);
  if (first == rows_.end()) {
    refuse(rows_.back(), "no row of data was found up to here");
  }
  auto titles_end = first;
  if (first != rows_.begin() && first[-1].cells.size() <= width &&
      first[-1].cells.size() + 1 >= width) {
    header_ = *--titles_end;
  }
  for (auto title = rows_.begin(); title != titles_end && notes_.size() < 5; ++title) {
    notes_.push_back(fmt::format("{}: passed over {} as a title.", place(*title),
                                 in_quotes(joined(title->cells, " "))));
  }
  rows_.erase(rows_.begin(), first);
  // A header that is repeated, as where pages or files were joined, is no data.
  std::erase_if(rows_, [&](const Row& row) { return header_ && row.cells == header_->cells; });
}

void TextTable::find_decimal_mark() {
  for (const Row& row : rows_) {
    for (const std::string& cell : row.cells) {
      const char mark = proven_mark(cell);
      decimal_comma_ |= mark == ',';
      decimal_point_ |= mark == '.';
    }
  }
}

std::optional<std::size_t> TextTable::column(const std::vector<std::string>& names) const {
  for (std::size_t c = 0; header_ && c < header_->cells.size(); ++c) {
    if (std::ranges::count(names, lower_case(header_->cells[c])) > 0) {
      return c;
    }
  }
  return std::nullopt;
}

std::string TextTable::plain_number(const Row& row, std::size_t column, bool whole) const {
  if (column >= row.cells.size() || row.cells[column].empty()) {
    refuse(row, fmt::format("column {} is empty, and needs a number", column + 1));
  }
  std::string text = row.cells[column];
  char mark = proven_mark(text);
  if (mark == 0 && (is_grouped(text, ',') || is_grouped(text, '.'))) {
    const char written = is_grouped(text, ',') ? ',' : '.';
    if (decimal_comma_ != decimal_point_) {
      mark = decimal_comma_ ? ',' : '.';
    } else if (written == '.' && !decimal_comma_ && !whole) {
      mark = '.';
    } else {
      refuse(row, fmt::format("in {} the '{}' may mark thousands or decimals; write it without "
                              "that mark, or with another number of decimals",
                              in_quotes(text), written));
    }
  }
  if (mark != 0) {
    const char other = mark == ',' ? '.' : ',';
    if (is_grouped(text.substr(0, text.find(mark)), other)) {
      std::erase(text, other);
    }
    std::ranges::replace(text, mark, '.');
  }
  return text;
}

Number TextTable::number(const Row& row, std::size_t column) const {
  const std::string text = plain_number(row, column, false);
  try {
    return Number::parse(text);
  } catch (const BadInput& problem) {
    refuse(row, problem.what());
  }
}

std::uint64_t TextTable::count(const Row& row, std::size_t column, std::uint64_t most) const {
  const std::string text = plain_number(row, column, true);
  try {
    return parse_count(text, 0, most);
  } catch (const BadInput& problem) {
    refuse(row, problem.what());
  }
}

std::string TextTable::place(const Row& row) const {
  return fmt::format("{}, line {}", name_, row.line);
}

void TextTable::refuse(const Row& row, const std::string& cause) const {
  throw BadInput(place(row) + ": " + cause);
}

}  // namespace cachechain
