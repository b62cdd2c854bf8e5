#include "src/tables/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"

namespace cachechain {

void TextTable::for_each_row(const Visit& visit) {
  Records records(text_.content, layout_.separator);
  begin_rows();
  for (Record row; next_row(records, text_.whole, row);) {
    visit(row);
  }
}

void TextTable::begin_rows() {
  passed_ = {};
  marked_rows_ = 0;
  for (const auto& [role, record] : layout_.preamble) {
    pass_over(role == Role::comment ? "comment" : "title", record);
  }
  last_line_above_ =
      std::ranges::max({std::size_t{declared_separator(text_.content) ? 1U : 0U},
                        layout_.header ? layout_.header->line : 0,
                        layout_.preamble.empty() ? 0 : layout_.preamble.back().second.line});
}

bool TextTable::next_row(Records& records, bool whole, Record& row) {
  std::size_t empty_rows = 0;
  // The opening of a stream may end inside a quoted cell.
  while (records.next(row) && (whole || !row.broken)) {
    if (row.is_empty()) {
      empty_rows += row.line > layout_.sample.front().line ? 1 : 0;
      continue;
    }
    for (; empty_rows > 0; --empty_rows) {
      passed_.add("empty row", row.line - empty_rows, "");
    }
    if (row.line > last_line_above_ && (is_ordinary(row) || admit(row))) {
      return true;
    }
  }
  return false;
}

bool TextTable::admit(Record& record) {
  if (layout_.is_comment(record, rules_) || repeats_header(record)) {
    pass_over(repeats_header(record) ? "repeated header" : "comment", record);
    return false;
  }
  if (record.marker() > 0 && marked_rows_++ == 0) {
    first_marked_row_ = record.line;
  }
  drop_end_comment(record);
  check_row(record);
  return true;
}

[[gnu::flatten]] bool TextTable::is_ordinary(const Record& record) const {
  return record.cells.size() == layout_.width() && !rules_.width_of && !record.broken &&
         record.marker() == 0 && !repeats_header(record) &&
         (!rules_.has_end_comments || record.text.find('#') == std::string_view::npos);
}

// A line such as 0,1 may be a row, so it is never taken for a repeat. If a frame marks the header,
// `strip_frame` has removed the repeats already.
bool TextTable::repeats_header(const Record& record) const {
  return layout_.header && record.text == layout_.header->text &&
         layout_.header->line != text_.header_line &&
         !std::ranges::all_of(record.cells, is_digits, &Cell::text);
}

// "Part #1" is a name, so a # that no blank follows starts a comment only if the row needs that.
void TextTable::drop_end_comment(Record& record) {
  if (!rules_.has_end_comments || record.text.find('#') == std::string_view::npos) {
    return;
  }
  auto cut = layout_.before_comment(record, layout_.holds(record, rules_) ? "# " : "#");
  if (cut && layout_.spans(*cut, rules_) && rules_.could_be_row(*cut)) {
    passed_.add("comment", record.line, record.text.substr(cut->text.size()));
    record = std::move(*cut);
  }
}

void TextTable::check_row(const Record& record) const {
  if (record.broken) {
    misfit(record, "a quotation is never closed; write a quote inside a cell as two, in quotes");
  }
  if (!layout_.spans(record, rules_)) {
    const bool longer = record.cells.size() > layout_.width();
    misfit(record,
           fmt::format("{} has {}, but the table has {}; {}", in_quotes(record.text),
                       counted(record.cells.size(), "cell"), counted(layout_.width(), "column"),
                       longer ? "put a cell that holds the separator in double quotes"
                              : "it is truncated, or a cell is missing"));
  }
}

std::size_t TextTable::column_called(const std::string& name, const Remedy& option) const {
  const std::size_t width = layout_.width();
  if (is_digits(name) && name.size() < 10 && std::stoul(name) - 1 < width) {
    return std::stoul(name) - 1;
  }
  std::vector<std::size_t> matches;
  for (const bool exactly : {true, false}) {
    for (std::size_t column = 0;
         layout_.header && column < std::min(width, layout_.header->cells.size()); ++column) {
      const std::string heading = layout_.header->cells[column].str();
      if (exactly ? heading == name : case_folded(heading) == case_folded(name)) {
        matches.push_back(column);
      }
    }
    if (matches.size() == 1) {
      check_heading_of(matches[0], option);
      return matches[0];
    }
  }
  const Record& first = layout_.header ? *layout_.header : layout_.sample.front();
  misfit(first, format_message("{} {} names {} of the {} in {}; give a heading, or a number from 1",
                               option, in_quotes(name), matches.empty() ? "none" : "several",
                               counted(width, "column"), in_quotes(first.text)));
}

void TextTable::check_heading_of(std::size_t column, const Remedy& option) const {
  if (column > 0 && layout_.has_wordy_header()) {
    misfit(*layout_.header,
           format_message(
               "{} has more words than the rows have cells, so it is not clear which column "
               "{} heads; give {} a number from 1",
               in_quotes(layout_.header->text), in_quotes(layout_.heading(column)), option));
  }
}

std::string TextTable::column_name(std::size_t column) const {
  const std::string_view heading = layout_.heading(column);
  return "column " +
         (heading.empty() || is_digits(heading) ? std::to_string(column + 1) : in_quotes(heading));
}

Number TextTable::number(const Record& row, std::size_t column) {
  const std::string_view cell = row[column];
  if (cell.empty()) {
    misfit(row, column_name(column) + " is empty, and needs a number");
  }
  if (!first_with_mark_ && cell.find_first_of(".,") != std::string_view::npos) {
    first_with_mark_ = row;
  }
  const std::optional<std::string> plain = notation_.plain(cell);
  if (!plain && is_number(cell, notation_.spaces_group)) {
    throw WrongMark(
        format_message("{}: the decimal mark of {} is in doubt, or not that of the other numbers "
                       "and {}; use one mark throughout",
                       text_.place(row.line), in_quotes(cell), Remedy{"decimal"}));
  }
  if (!plain) {
    misfit(row, in_quotes(cell) + " is not a finite number; write it like 0.9, 9/10, 90% or 1e6");
  }
  try {
    return Number::parse(*plain);
  } catch (const BadInput& problem) {
    misfit(row, problem.what());
  }
}

std::uint64_t TextTable::count(const Record& row, std::size_t column, std::uint64_t most) {
  const std::string text =
      is_digits(row[column]) ? std::string(row[column]) : number(row, column).text();
  try {
    return parse_count(text, 0, most);
  } catch (const BadInput& problem) {
    refuse(row, problem.what());
  }
}

void TextTable::note_lookalikes(const std::vector<std::size_t>& columns) {
  std::map<std::string, std::string_view> spelling_of;
  for (const std::size_t column : columns) {
    for (const std::string_view name : layout_.sample_of(column)) {
      const std::string_view first =
          spelling_of.try_emplace(plain_words(case_folded(name)), name).first->second;
      if (first != name && !looks_numeric(name)) {
        note(fmt::format("{} and {} look alike, but are kept apart.", in_quotes(first),
                         in_quotes(name)));
        return;
      }
    }
  }
}

void TextTable::report(Notes& notes) const {
  for (const Message& note : notes_) {
    notes.push_back(text_.short_name + ": " + note);
  }
  if (!text_.frame_note.empty()) {
    notes.emplace_back(text_.short_name + ": " + text_.frame_note);
  }
  if (layout_.header && layout_.header->line != text_.header_line &&
      std::ranges::none_of(layout_.header->cells, rules_.knows, &Cell::text)) {
    notes.push_back(format_message(
        "{}: took line {}, {}, as the header; if it is data, add {}.", text_.short_name,
        layout_.header->line, in_quotes(trimmed(layout_.header->text)), Remedy{"header", "no"}));
  }
  if (const Record& first = layout_.sample.front();
      !layout_.header && first.text == "0" &&
      std::ranges::count(layout_.sample, "0", &Record::text) == 1) {
    notes.push_back(format_message(
        "{}: read the 0 on line {} as data; if it is the heading that pandas writes, add {}.",
        text_.short_name, first.line, Remedy{"header", "yes"}));
  }
  passed_.report(text_.short_name, notes);
  if (marked_rows_ > 0) {
    notes.emplace_back(fmt::format("{}: read {} that start{} with # or // as data, from line {}.",
                                   text_.short_name, counted(marked_rows_, "row"),
                                   marked_rows_ == 1 ? "s" : "", first_marked_row_));
  }
}

void TextTable::misfit(const Record& row, const Message& cause) const {
  throw Misfit(text_.place(row.line) + ": " + cause);
}

void TextTable::refuse(const Record& row, const Message& cause) const {
  throw BadInput(text_.place(row.line) + ": " + cause);
}

}  // namespace cachechain
