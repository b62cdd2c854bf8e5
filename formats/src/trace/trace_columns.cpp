#include "src/trace/trace_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/totals.hpp"
#include "src/trace/row_fields.hpp"

namespace cachechain {
namespace {

bool has_blank(const Record& record) { return record[0].find(' ') != std::string_view::npos; }

// In a list, any line could be an id. A first line that recurs is one, and a first line unlike all
// the others is a header or a title.
std::optional<Role> role_in_list(const Record& record, std::span<const Record> below) {
  const auto is_like_it = [&](const Record& row) { return row[0] == record[0]; };
  const std::string_view word = record[0].substr(std::min(record.marker(), record[0].size()));
  const bool is_known =
      is_trace_heading(word) || (record.cells[0].quoted && (word == "x" || word == "V1"));
  const auto others = std::ranges::count_if(below, [&](const Record& row) {
    return !is_number(row[0]) && row.marker() == 0 && !is_like_it(row);
  });
  const bool above_heading = !below.empty() && is_trace_heading(below[0][0]) && others <= 1;
  const bool above_numbers =
      !stands_for_number(word) && below.size() > 1 && (others == 0 || above_heading);
  const bool comes_again = std::ranges::any_of(below, is_like_it);
  if (below.empty() || (comes_again && !(is_known && above_numbers))) {
    return is_known && below.empty() ? Role::header : Role::row;
  }
  if (is_known || above_numbers) {
    return has_blank(record) && !is_known ? Role::title : Role::header;
  }
  const bool stands_apart = below[0].line > record.line + 1 + std::ranges::count(record.text, '\n');
  const auto is_plain = [](const Record& row) { return !has_blank(row) || row.marker() > 0; };
  const bool is_unlike = std::ranges::all_of(below, is_plain);
  if (!has_blank(record) || !(stands_apart || is_unlike || is_trace_heading(below[0][0]))) {
    return Role::row;
  }
  return is_trace_heading(below[0][0]) || (stands_apart && is_unlike) ? Role::title : Role::unsure;
}

std::optional<Role> trace_role(const Record& record, std::span<const Record> below,
                               const Layout& layout) {
  if (layout.width() == 1) {
    return role_in_list(record, below);
  }
  const bool in_words = std::ranges::none_of(record.cells, looks_numeric, &Cell::text);
  const bool is_known =
      in_words && std::ranges::any_of(record.cells, is_trace_heading, &Cell::text);
  const bool comes_again = std::ranges::any_of(below, [&](const Record& row) {
    for (std::size_t column = 0; column < record.cells.size(); ++column) {
      if (!record[column].empty() && row[column] == record[column] && row.text != record.text) {
        return true;
      }
    }
    return false;
  });
  if (record.used() <= layout.filled().back() && record.cells.size() < layout.width()) {
    return !looks_numeric(record[0]) && !comes_again ? std::optional(Role::title) : std::nullopt;
  }
  if (record.used() == 1 && layout.filled().size() > 1 && in_words) {
    return Role::title;
  }
  if (record.used() > layout.width() && in_words && layout.count_of(Layout::Kind::numbers) > 0) {
    return Role::title;
  }
  return is_known && !comes_again ? std::optional(Role::header) : std::nullopt;
}

// Ids such as "Deep Tide" and "Up" have varying numbers of words, so their blanks divide nothing.
bool has_trace_columns(const Layout& layout) {
  const auto is_lone = [](const Record& row) { return row.cells.size() == 1; };
  const auto is_uneven = [&](const Record& row) { return row.cells.size() != layout.width(); };
  return layout.is_delimited() || layout.count_of(Layout::Kind::numbers) > 0 || layout.header ||
         std::ranges::none_of(layout.sample, is_lone) ||
         20 * std::ranges::count_if(layout.sample, is_uneven) < std::ssize(layout.sample);
}

std::vector<std::string> names_in(const std::optional<std::string>& option) {
  return option ? split(*option, ',') : std::vector<std::string>();
}

}  // namespace

bool is_trace_heading(std::string_view heading) {
  return id_words.has(heading) || lower_case(heading).ends_with("_id") ||
         Vocabulary(
             "name time timestamp op operation method size video title file filename path user "
             "client host")
             .has(heading);
}

TableRules trace_rules(const TraceOptions& options) {
  TableRules rules{.could_be_row = [](const Record& /*record*/) { return true; },
                   .knows = is_trace_heading,
                   .role_of = trace_role,
                   .has_columns = has_trace_columns,
                   .wanted = names_in(options.id_column),
                   .lists_ids = true,
                   .may_be_longer = true,
                   .has_end_comments = false};
  std::vector<std::optional<std::string>> others{options.count_column, options.sizes.name,
                                                 options.times.name, options.operations.name,
                                                 options.ttl_column};
  if (options.blocks) {
    others.insert(others.end(), {options.blocks->offset_column, options.blocks->length_column});
  }
  for (const std::optional<std::string>& option : others) {
    std::ranges::copy(names_in(option), std::back_inserter(rules.wanted));
  }
  rules.may_be_ragged = options.id_column.has_value();
  std::erase_if(rules.wanted, is_digits);
  if (options.format == TraceFormat::text && !options.id_column) {
    rules.role_of = [](const auto&... /*any*/) { return Role::row; };
  }
  return rules;
}

TraceColumns::TraceColumns(TextTable& table, const TraceOptions& options)
    : table_(table), layout_(table.layout()) {
  if (options.count_column) {
    count_ = table.column_called(*options.count_column, Remedy{"count-column"});
  }
  for (const std::string& name : names_in(options.id_column)) {
    ids_.push_back(table.column_called(name, Remedy{"id-column"}));
  }
  if (ids_.empty() && options.blocks) {
    // The offsets then show which dialect is the file's.
    ids_ = {table.column_called(options.blocks->offset_column, Remedy{"offset-column"})};
  } else if (ids_.empty()) {
    find_id_column();
  }
  const std::vector<std::string_view> next = layout_.sample_of(std::ranges::max(ids_) + 1);
  for (std::size_t row = 0; row < next.size(); ++row) {
    if (layout_.sample[row].cells.size() == layout_.width()) {
      next_values_.insert(next[row]);
    }
  }
}

void TraceColumns::note_doubts() {
  table_.note_lookalikes({ids_[0]});
  const std::vector<std::string_view> ids = layout_.sample_of(ids_[0]);
  const bool is_word =
      std::ranges::none_of(ids[0], is_digit) && layout_.count_of(Layout::Kind::numbers) == 0;
  if (!layout_.header && is_word && ids.size() > 2 && std::ranges::count(ids, ids[0]) == 1) {
    table_.note(format_message("read {} as a request; if it is a heading, add {}.",
                               in_quotes(ids[0]), Remedy{"header", "yes"}));
  }
  for (const std::size_t column : layout_.filled()) {
    if (!count_ && column != ids_[0] &&
        Vocabulary("count op_count repeats").has(layout_.heading(column))) {
      table_.note(format_message("each row is one request; {} repeats it as {} says.",
                                 Remedy{"count-column", std::to_string(column + 1)},
                                 table_.column_name(column)));
    }
  }
}

void TraceColumns::find_id_column() {
  std::vector<std::size_t> columns = layout_.filled();
  std::erase_if(columns, [&](std::size_t column) {
    return column == count_ || (layout_.has_index && layout_.heading(column).empty());
  });
  if (columns.size() > 1) {
    const bool has_id_word = std::ranges::any_of(
        columns, [&](std::size_t column) { return id_words.has(layout_.heading(column)); });
    std::erase_if(columns, [&](std::size_t column) {
      return !(has_id_word ? id_words : path_words).has(layout_.heading(column));
    });
  }
  const Record& first = layout_.header ? *layout_.header : layout_.sample.front();
  if (columns.size() != 1 && !layout_.header && layout_.sample.size() == 1) {
    table_.refuse(first, "this is the only line; write one id a line, or choose its id with " +
                             Remedy{"id-column"});
  }
  if (columns.size() != 1) {
    table_.refuse(first,
                  format_message("there are {}; choose the ids with {} or NUMBER, take whole lines "
                                 "with {}, or name a format such as twitter or redis-monitor",
                                 counted(layout_.width(), "column"), Remedy{"id-column", "NAME"},
                                 Remedy{"trace-format", "text"}));
  }
  table_.check_heading_of(columns[0], Remedy{"id-column"});
  // A column called id that only numbers the rows would make every request a miss.
  const std::vector<std::string_view> ids = layout_.sample_of(columns[0]);
  const bool has_rival = std::ranges::any_of(layout_.filled(), [&](std::size_t column) {
    return column != columns[0] && plain_words(layout_.heading(column)).ends_with(" id");
  });
  if (layout_.filled().size() > 1 && ids.size() > 1 &&
      (has_rival ? lower_case(layout_.heading(columns[0])) == "id" &&
                       std::set(ids.begin(), ids.end()).size() == ids.size()
                 : ids.size() > 3 && counts_up(ids))) {
    table_.refuse(first,
                  format_message("{} may be a row's own label rather than the requested id; choose "
                                 "the ids with {} or NUMBER",
                                 table_.column_name(columns[0]), Remedy{"id-column", "NAME"}));
  }
  ids_ = columns;
}

// An id that holds the separator makes its row longer, as further fields do, but also moves the
// cells after it.
void TraceColumns::check_shape(const Record& row) const {
  if (layout_.kinds[0] == Layout::Kind::numbers && !row[0].empty() && !is_digit(row[0][0]) &&
      is_total_label(row[0])) {
    table_.misfit(row, in_quotes(row.text) + " is a total, not a request; remove it");
  }
  if (row.cells.size() <= layout_.width() || row.used() <= layout_.width()) {
    return;
  }
  const std::size_t last = std::ranges::max(ids_);
  bool in_place = next_values_.contains(row[last + 1]);
  bool fits = true;
  for (std::size_t column = 0; column < layout_.width(); ++column) {
    const bool numeric = layout_.kinds[column] == Layout::Kind::numbers;
    fits &= !numeric || stands_for_number(row[column]);
    in_place |= numeric && column >= last;
  }
  if (!fits || !in_place) {
    table_.misfit(row, fmt::format("{} has more cells than the other rows, and they do not fit the "
                                   "columns; put an id that holds the separator in double quotes",
                                   in_quotes(row.text)));
  }
}

// Printing cuts off long cells, and ids that start alike would then pass for one.
void TraceColumns::check_not_shortened(const Record& row) const {
  constexpr std::size_t narrowest_cut = 20;
  for (const std::size_t column : ids_) {
    const std::string_view id = row[column];
    if (id.size() >= narrowest_cut &&
        (id.ends_with("...") || id.find("…") != std::string_view::npos)) {
      table_.refuse(
          row, "the id " + in_quotes(id) + " was shortened for printing; save the table as CSV");
    }
  }
}

std::string_view TraceColumns::id_in(const Record& row) {
  if (table_.text().is_printed) {
    check_not_shortened(row);
  }
  if (layout_.width() == 1 && row.cells.size() == 1 && !row.cells[0].quoted) {
    return row[0];
  }
  check_shape(row);
  id_.clear();
  for (const std::size_t column : ids_) {
    if (row[column].empty()) {
      table_.misfit(
          row, fmt::format("{} has no id in {}", in_quotes(row.text), table_.column_name(column)));
    }
    const Cell& cell = row.cells[column];
    if (ids_.size() == 1 && !cell.quoted) {
      return cell.text;
    }
    // No text holds a zero byte, so the parts of a key cannot run together.
    if (!id_.empty()) {
      id_ += '\0';
    }
    id_ += cell.str();
  }
  return id_;
}

std::uint64_t TraceColumns::count_in(const Record& row) {
  return count_ ? table_.count(row, *count_, most_repeats) : 1;
}

std::string TraceColumns::name() const {
  std::vector<std::string> names(ids_.size());
  std::ranges::transform(ids_, names.begin(), [&](std::size_t c) { return table_.column_name(c); });
  return (layout_.width() == 1 ? "a list of ids" : joined(names, " and ")) +
         (count_ ? ", repeated as " + table_.column_name(*count_) + " says" : "");
}

}  // namespace cachechain
