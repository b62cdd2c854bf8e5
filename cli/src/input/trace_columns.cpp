#include "cli/src/input/trace_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cachechain/models/errors.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

bool names_ids(const std::string& cell) {
  static const std::vector<std::string> names{
      "id",      "ids",  "obj_id",  "object_id",  "objid",   "obj-id",
      "object",  "key",  "content", "content_id", "url",     "item",
      "item_id", "page", "lba",     "lbn",        "request", "requests"};
  return std::ranges::count(names, lower_case(cell)) > 0;
}

bool is_heading_word(const std::string& cell) {
  const std::string word = lower_case(cell);
  return names_ids(word) || word.ends_with("_id") || word == "name" || word == "time" ||
         word == "timestamp";
}

// A header has words above columns of numbers, or a word that ids are known by and no id repeats.
bool is_header(const std::vector<std::vector<std::string>>& rows) {
  const auto has_number = [](const auto& row) { return std::ranges::any_of(row, looks_numeric); };
  const bool above_numbers =
      rows[0].size() > 1 ? rows.size() > 1 && has_number(rows[1])
                         : rows.size() > 2 && std::all_of(rows.begin() + 1, rows.end(), has_number);
  return !has_number(rows[0]) && (above_numbers || (std::ranges::any_of(rows[0], is_heading_word) &&
                                                    std::ranges::count(rows, rows[0]) == 1));
}

}  // namespace

TraceColumns::TraceColumns(std::span<const Line> sample, const TraceLayout& layout,
                           std::string name, std::vector<std::string>& notes)
    : name_(std::move(name)) {
  const bool declared = sample.size() > 1 && sample[0].text.size() == 5 &&
                        lower_case(sample[0].text).starts_with("sep=");
  const char mark = declared ? sample[0].text[4] : separator_of(sample, false).mark;
  const bool whole_lines = layout.format == TraceFormat::text && !layout.id_column;
  std::vector<Cells> rows;
  std::vector<std::size_t> widths;
  for (const Line& line : sample) {
    rows.push_back(whole_lines ? Cells{std::string(trimmed(line.text))}
                               : cells_of(line.text, mark));
    widths.push_back(rows.back().size());
  }
  width_ = *std::ranges::max_element(widths.rbegin(), widths.rend(), {}, [&](std::size_t width) {
    return std::ranges::count(widths, width);
  });
  if (width_ > 1 || layout.id_column) {
    separator_ = mark;
  }
  // Above one column of plain ids, a title shows by its blanks.
  const auto is_title = [&](std::size_t i) {
    const bool prose =
        width_ == 1 ? widths[i] > 1 && std::ranges::count(rows, rows[i]) == 1
                    : widths[i] < width_ && !looks_numeric(rows[i].empty() ? "" : rows[i][0]);
    return (declared && i == 0) || (prose && layout.header != false);
  };
  for (; first_data_ + 1 < rows.size() && is_title(first_data_); ++first_data_) {
    notes.push_back(fmt::format("{}, line {}: passed over {} as a title.", name_,
                                sample[first_data_].number, in_quotes(sample[first_data_].text)));
  }
  rows.erase(rows.begin(), rows.begin() + first_data_);
  const bool by_name = layout.id_column && !looks_numeric(*layout.id_column);
  choose_column(rows, sample[first_data_], layout);
  if (by_name || layout.header.value_or(!whole_lines && is_header(rows))) {
    if (!by_name && !layout.header) {
      notes.push_back(fmt::format("{}, line {}: took {} as the header; --header no says otherwise.",
                                  name_, sample[first_data_].number,
                                  in_quotes(sample[first_data_].text)));
    }
    ++first_data_;
    headed_ = rows[0].size();
  }
}

void TraceColumns::choose_column(const std::vector<Cells>& rows, const Line& line,
                                 const TraceLayout& layout) {
  const Cells& first = rows.front();
  if (layout.id_column && looks_numeric(*layout.id_column)) {
    column_ = parse_count(*layout.id_column, 1, 1'000'000) - 1;
  } else if (layout.id_column) {
    column_ = std::ranges::find(first, lower_case(*layout.id_column), lower_case) - first.begin();
    if (column_ == first.size()) {
      refuse(line, fmt::format("no column is headed {}; the line is {}",
                               in_quotes(*layout.id_column), in_quotes(line.text)));
    }
  } else if (separator_) {
    if (std::ranges::count_if(first, names_ids) != 1) {
      refuse(line, fmt::format("there are {} columns; choose one with --id-column NAME or NUMBER, "
                               "or take whole lines with --trace-format text",
                               width_));
    }
    column_ = std::ranges::find_if(first, names_ids) - first.begin();
  }
}

std::string_view TraceColumns::id_in(const Line& line, std::string& storage) const {
  if (!separator_) {
    return trimmed(line.text);
  }
  Cells cells = cells_of(line.text, *separator_);
  // Empty cells at the end are dropped, so a row is short only if it lacks separators too.
  const bool cut_short =
      cells.size() < width_ &&
      (*separator_ == ' ' ||
       static_cast<std::size_t>(std::ranges::count(line.text, *separator_)) + 1 < width_);
  if (headed_ && cells.size() > std::max(*headed_, width_)) {
    refuse(line,
           fmt::format("the row {} has more cells than the header; put such an id in double quotes",
                       in_quotes(line.text)));
  }
  if (column_ >= cells.size() || cells[column_].empty() || cut_short) {
    refuse(line, fmt::format("the row {} is truncated or has no id in column {}",
                             in_quotes(line.text), column_ + 1));
  }
  storage = std::move(cells[column_]);
  return storage;
}

void TraceColumns::refuse(const Line& line, const std::string& cause) const {
  throw BadInput(fmt::format("{}, line {}: {}", name_, line.number, cause));
}

}  // namespace cachechain
