#include "src/tables/layout.hpp"

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/numbers.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_surveyed_records = 2000;
constexpr std::size_t most_surveyed_cells = 50'000;

std::size_t width_in(const Record& record, const TableRules& rules) {
  return rules.width_of ? rules.width_of(record) : record.cells.size();
}

// Before the columns are known, a comment is cut off where that leaves a row. In a header such as
// "film, # of views" it must also leave every column.
Record without_comment(const Record& record, const Layout& layout, const TableRules& rules) {
  const bool is_row = rules.could_be_row(record);
  if (const auto cut = layout.before_comment(record, is_row ? "# " : "#");
      cut && rules.could_be_row(*cut)) {
    return *cut;
  }
  const auto cut = is_row ? std::nullopt : layout.before_comment(record, "# ");
  return cut && (!layout.is_delimited() || cut->used() == record.used()) ? *cut : record;
}

std::vector<Record> opening_records(const Text& text, const Layout& layout,
                                    const TableRules& rules) {
  std::vector<Record> records;
  Records all(text.content, layout.separator);
  std::size_t unmarked = 0;
  std::size_t cells = 0;
  Record record;
  if (declared_separator(text.content)) {
    all.next(record);
  }
  // However long the rows are, a title, a header and two of them are needed.
  while (unmarked < most_surveyed_records && records.size() < 10 * most_surveyed_records &&
         (cells < most_surveyed_cells || unmarked < 8) && all.next(record)) {
    if (record.is_empty()) {
      continue;
    }
    unmarked += record.is_remark() ? 0 : 1;
    cells += record.cells.size();
    records.push_back(rules.has_end_comments ? without_comment(record, layout, rules) : record);
  }
  return records;
}

/// On a tie, that of the earlier rows, unless they are all words as a title is.
std::size_t commonest_width(std::span<const Record* const> rows, const TableRules& rules) {
  std::map<std::size_t, std::size_t> rows_of_width;
  std::size_t best = 0;
  bool may_be_title = true;
  for (const Record* row : rows) {
    const std::size_t width = width_in(*row, rules);
    const std::size_t count = ++rows_of_width[width];
    if (width == best || count + (may_be_title ? 1 : 0) > rows_of_width[best]) {
      best = width;
      may_be_title = std::ranges::none_of(row->cells, looks_numeric, &Cell::text);
    }
  }
  return best;
}

// Titles and headers come first, so the vote is among the later half of a column's cells.
Layout::Kind kind_of(std::size_t column, std::span<const Record* const> rows, bool spaces_group) {
  std::vector<std::string_view> cells;
  for (const Record* row : rows) {
    if (!(*row)[column].empty()) {
      cells.push_back((*row)[column]);
    }
  }
  const auto voters = std::span(cells).subspan(cells.size() / 2);
  const std::size_t numbers = std::ranges::count_if(
      voters, [&](std::string_view cell) { return is_number(cell, spaces_group); });
  if (cells.empty()) {
    return Layout::Kind::empty;
  }
  return 2 * numbers >= voters.size() ? Layout::Kind::numbers : Layout::Kind::text;
}

/// A separator that cuts a quotation in two, or joins a quoted cell to another, is not the file's.
bool cuts_quotation(const Record& record) {
  const auto runs_on = [](const Cell& cell) {
    return !cell.quoted &&
           ((cell.text.starts_with('"') && cell.text.rfind('"') > 0) ||
            (cell.text.ends_with('"') && cell.text.find(" \"") != std::string_view::npos));
  };
  const auto is_half = [](const Cell& cell) {
    return !cell.quoted && std::ranges::count(cell.text, '"') % 2 == 1;
  };
  return std::ranges::count_if(record.cells, is_half) > 1 ||
         (!record.broken && std::ranges::any_of(record.cells, runs_on));
}

/// Whether no cell has a word where the other rows have numbers.
bool has_its_numbers(const Record& record, const Layout& layout) {
  for (std::size_t column = 0; column < layout.width(); ++column) {
    if (layout.kinds[column] == Layout::Kind::numbers && !record[column].empty() &&
        !stands_for_number(record[column])) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::vector<std::size_t> Layout::filled() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < width(); ++column) {
    if (kinds[column] != Kind::empty) {
      columns.push_back(column);
    }
  }
  return columns;
}

std::size_t Layout::count_of(Kind kind) const { return std::ranges::count(kinds, kind); }

std::vector<std::string_view> Layout::sample_of(std::size_t column) const {
  std::vector<std::string_view> cells(sample.size());
  std::ranges::transform(sample, cells.begin(), [&](const Record& row) { return row[column]; });
  return cells;
}

std::size_t Layout::written_headings() const {
  return header ? record_in(header->text, separator, 0).cells.size() : 0;
}

bool Layout::has_wordy_header() const {
  return separator == separators::blanks && header &&
         std::ranges::all_of(sample,
                             [&](const Record& row) { return row.used() < header->used(); });
}

bool Layout::has_default_headings() const {
  std::vector<std::string> headings;
  for (const std::size_t column : filled()) {
    headings.emplace_back(heading(column));
  }
  headings.erase(headings.begin(), headings.begin() + (has_index ? 1 : 0));
  return are_default_names(headings) &&
         (is_digits(headings[0]) ||
          Vocabulary("v1 x1 x0 var1 col1 column1 column_1 coluna1").has(headings[0]));
}

bool Layout::is_delimited() const {
  return separator != separators::blanks && !separators::takes_whole_lines(separator);
}

bool Layout::spans(const Record& record, const TableRules& rules) const {
  const std::size_t size = width_in(record, rules);
  if (size >= width()) {
    return size == width() || rules.may_be_longer || record.used() <= width();
  }
  if (is_ragged) {
    return has_its_numbers(record, *this);
  }
  return std::all_of(kinds.begin() + size, kinds.end(), [&](Kind missing) {
    return missing == Kind::empty ||
           (missing == Kind::text && rules.may_be_shorter && is_delimited());
  });
}

bool Layout::holds(const Record& record, const TableRules& rules) const {
  return !record.broken && spans(record, rules) && rules.could_be_row(record) &&
         has_its_numbers(record, *this);
}

bool Layout::is_prose(const Record& record) const {
  return tight_commas && std::ranges::any_of(record.cells, [&](const Cell& cell) {
           const std::string_view before(record.text.begin(), cell.text.begin());
           return !cell.quoted && before.ends_with(", ");
         });
}

bool Layout::is_comment(const Record& record, const TableRules& rules) const {
  if (record.marker() == 0) {
    return false;
  }
  if (rules.lists_ids && width() == 1) {
    return record.is_remark() && trimmed(record.text).starts_with('#');
  }
  // Words fit any column of text, so after "# " it takes a number in its place to make a row.
  const bool is_unproved = !is_delimited() || count_of(Kind::numbers) == 0 || is_prose(record);
  return (record.is_remark() && is_unproved) || !holds(record, rules);
}

std::optional<Record> Layout::before_comment(const Record& record, std::string_view opener) const {
  // A line that starts with a marker is a comment as a whole, or not at all.
  const std::string_view text = record.marker() == 0 ? record.text : "";
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    quoted = quoted != (text[at] == '"');
    if (text[at] == '#' && !quoted && at > 0 && (text[at - 1] == ' ' || text[at - 1] == '\t') &&
        opener.starts_with(text.substr(at, opener.size())) &&
        !starts_with_error_value(text.substr(at))) {
      return record_in(text.substr(0, at - 1), separator, record.line);
    }
  }
  return std::nullopt;
}

std::optional<char> declared_separator(std::string_view text) {
  std::string_view line = text.substr(0, text.find('\n'));
  line.remove_prefix(line.starts_with('"') ? 1 : 0);
  const bool declares = line.size() >= 5 && lower_case(line.substr(0, 4)) == "sep=" &&
                        line.find_first_not_of("\" ", 5) == std::string_view::npos &&
                        line[4] != '"' && line[4] > 0;
  return declares ? std::optional(line[4]) : std::nullopt;
}

Layout survey(const Text& text, char separator, const TableOptions& options,
              const TableRules& rules) {
  Layout layout{.separator = separator,
                .framed_header = text.header_line,
                .is_framed_firmly = text.separator.has_value()};
  std::vector<Record> records = opening_records(text, layout, rules);
  std::vector<const Record*> rows;
  for (const Record& record : records) {
    const bool is_row = !record.is_remark() && rules.could_be_row(record);
    if (is_row) {
      rows.push_back(&record);
    }
    layout.divided += is_row && record.cells.size() > 1 && !cuts_quotation(record) ? 1 : 0;
    layout.lines += !rows.empty() && record.marker() == 0 ? 1 : 0;
  }
  // Lines with a marker have a say in the shape only if most lines have one.
  if (const auto marked = [](const Record* row) { return row->marker() > 0; };
      2 * std::ranges::count_if(rows, marked) <= std::ssize(rows)) {
    std::erase_if(rows, marked);
  }
  layout.kinds.resize(commonest_width(rows, rules));
  std::erase_if(rows, [&](const Record* row) { return width_in(*row, rules) < layout.width(); });
  for (std::size_t column = 0; column < layout.width(); ++column) {
    layout.kinds[column] = kind_of(column, rows, layout.spaces_group());
  }
  layout.tight_commas = separator == ',';
  layout.tight_commas &=
      2 * std::ranges::count_if(rows, [&](const Record* row) { return layout.is_prose(*row); }) <=
      std::ssize(rows);
  if (!rows.empty()) {
    // A header that was made from a #Fields line or the like is no row, whatever --header says.
    const bool is_made = text.header_line > 0 && !text.is_printed;
    find_header(std::move(records), is_made ? TableOptions() : options, rules, layout);
  }
  const auto is_short = [&](const Record& row) {
    return row.marker() == 0 && row.cells.size() < layout.width();
  };
  layout.is_ragged = rules.may_be_ragged && separator == separators::blanks && !layout.header &&
                     std::ranges::count_if(layout.sample, is_short) > 1;
  layout.has_sure_header = layout.written_headings() > 1 && !layout.is_prose(*layout.header) &&
                           !cuts_quotation(*layout.header) &&
                           (!layout.has_commented_header ||
                            std::ranges::any_of(layout.header->cells, rules.knows, &Cell::text));
  return layout;
}

}  // namespace cachechain
