#include "formats/roster_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/documents.hpp"
#include "formats/spelling.hpp"
#include "src/classroom/roster_headings.hpp"
#include "src/tables/dialects.hpp"
#include "src/tables/table_frame.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

/// What starts a row that is no student's. The last two are in Canvas's exports.
constexpr Vocabulary no_student_words("total totals totais points_possible student_test");

bool heads_roster(const Record& record) {
  return std::ranges::any_of(record.cells, is_roster_heading, &Cell::text);
}

// A header of words above rows of words looks like a row, so only a known heading marks it.
std::optional<Role> role_in_roster(const Record& record, std::span<const Record> below,
                                   const Layout& layout) {
  if (heads_roster(record)) {
    return Role::header;
  }
  if (std::ranges::any_of(below.first(std::min<std::size_t>(below.size(), 5)), heads_roster) &&
      std::ranges::none_of(record.cells, is_digits, &Cell::text)) {
    return Role::title;
  }
  return layout.count_of(Layout::Kind::numbers) > 0 ? std::nullopt : std::optional(Role::row);
}

// Names have blanks, so those divide columns only after an id that stands out, as in "17 One A".
bool has_roster_columns(const Layout& layout) {
  const auto is_surname_first = [](const Record& row) {
    return row.cells.size() == 2 && row.text.find(", ") != std::string_view::npos &&
           std::ranges::none_of(row.text, is_digit) && case_folded(row[0]) != row[0];
  };
  if (!layout.header && std::ranges::all_of(layout.sample, is_surname_first)) {
    return false;
  }
  return layout.is_delimited() || std::ranges::all_of(layout.sample, [](const Record& row) {
           return std::ranges::any_of(row[0], is_digit) &&
                  row.text.find_first_of(",;|\t") == std::string_view::npos;
         });
}

// Takes the separator from the header line. Otherwise a title above a short roster would count as
// an undivided row, and so against the true separator.
std::optional<char> separator_of_header(const Text& text) {
  Record line;
  for (Records lines(text.content, separators::verbatim);
       lines.next(line) && line.line <= most_lines_to_header;) {
    for (const char separator : {'\t', ';', '|', ','}) {
      if (const Record cut = record_in(line.text, separator, line.line);
          cut.used() > 1 && line.marker() == 0 && heads_roster(cut)) {
        return separator;
      }
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> column_headed(const Layout& layout, const Vocabulary& words,
                                         std::optional<std::size_t> except = {}) {
  for (const std::size_t column : layout.filled()) {
    if (column != except && words.has(layout.heading(column))) {
      return column;
    }
  }
  return std::nullopt;
}

/// Whether a column only numbers the rows, as one headed "No." does.
bool numbers_rows(const Layout& layout, std::size_t column) {
  constexpr Vocabulary row_number_words("no nr n num s_no sl_no sr_no");
  const std::string_view heading = layout.heading(column);
  return row_number_words.has(heading) ||
         (counts_up(layout.sample_of(column)) && !identity_words.occurs_in(heading) &&
          !student_id_words[0].has(heading));
}

std::size_t likeliest_id_column(const TextTable& table) {
  const Layout& layout = table.layout();
  std::vector<std::size_t> columns = layout.filled();
  if (layout.has_index && !columns.empty()) {
    columns.erase(columns.begin());
  }
  if (columns.empty()) {
    table.misfit(layout.sample.front(), "no column could hold the ids; head one 'id'");
  }
  std::vector<std::size_t> numeric = columns;
  std::erase_if(numeric, [&](std::size_t c) { return layout.kinds[c] != Layout::Kind::numbers; });
  for (const Vocabulary& words : student_id_words) {
    // Numbers under a heading that is new to us are likelier ids than names are.
    if (const auto column = column_headed(layout, words);
        column && (numeric.empty() || !full_name_words.has(layout.heading(*column)))) {
      return *column;
    }
  }
  if (numeric.size() > 1) {
    table.refuse(
        layout.sample.front(),
        "several columns could hold the ids; head one 'id', or choose with " + Remedy{"id-column"});
  }
  return numeric.empty() ? columns[0] : numeric[0];
}

std::size_t id_column_of(TextTable& table, const std::optional<std::string>& chosen) {
  if (chosen) {
    return table.column_called(*chosen, Remedy{"id-column"});
  }
  const Layout& layout = table.layout();
  const std::size_t likeliest = likeliest_id_column(table);
  for (const std::size_t column : layout.filled()) {
    const std::string_view heading = layout.heading(column);
    if (column != likeliest && (login_words.has(heading) || login_words.occurs_in(heading)) &&
        numbers_rows(layout, likeliest)) {
      table.note(format_message(
          "{} is taken to number the rows. If sheets were made with it as their ids, add {}.",
          table.column_name(likeliest), Remedy{"id-column", std::to_string(likeliest + 1)}));
      return column;
    }
  }
  return likeliest;
}

std::vector<std::size_t> name_columns_of(const Layout& layout, std::size_t ids) {
  std::vector<std::size_t> columns;
  if (!layout.header) {
    std::ranges::copy_if(layout.filled(), std::back_inserter(columns), [&](std::size_t c) {
      return c != ids && layout.kinds[c] == Layout::Kind::text &&
             layout.sample.front()[c].find('@') == std::string_view::npos;
    });
    return columns;
  }
  const auto first = column_headed(layout, first_name_words, ids);
  const auto last = column_headed(layout, last_name_words, ids);
  const auto full = first && last ? std::nullopt : column_headed(layout, full_name_words, ids);
  for (const auto& column : {first, full, last}) {
    if (column) {
      columns.push_back(*column);
    }
  }
  return columns;
}

void check_id(const TextTable& table, const Record& row, const std::string& id) {
  constexpr std::size_t longest = 200;
  const bool has_letter =
      std::ranges::any_of(id, [](unsigned char c) { return c >= 0x80 || std::isalnum(c) != 0; });
  if (!has_letter || id.size() > longest || starts_with_error_value(id)) {
    table.refuse(
        row, format_message(
                 "{} has no id of 1 to {} characters; fill it in, or choose another column with {}",
                 in_quotes(row.text), longest, Remedy{"id-column"}));
  }
  if (is_number(id, true) && lower_case(id).find("e+") != std::string::npos) {
    table.refuse(row,
                 fmt::format("a spreadsheet has rounded the id to {}; save that column as text",
                             in_quotes(id)));
  }
}

/// The other columns by which a hand-in may name its student, such as a login or an e-mail address.
std::vector<std::size_t> other_id_columns_of(const Layout& layout, std::size_t ids,
                                             const std::vector<std::size_t>& names) {
  // "Section ID" and "Group name" are the same for many students.
  constexpr Vocabulary shared_words("section group course class team name");
  std::vector<std::size_t> columns = layout.filled();
  std::erase_if(columns, [&](std::size_t column) {
    const std::string_view heading = layout.heading(column);
    const bool may_identify = is_roster_heading(heading) || (identity_words.occurs_in(heading) &&
                                                             !shared_words.occurs_in(heading));
    return column == ids || std::ranges::count(names, column) > 0 || !may_identify ||
           numbers_rows(layout, column);
  });
  return columns;
}

std::string name_in(const Record& row, const Layout& layout,
                    const std::vector<std::size_t>& columns) {
  std::vector<std::string> words(columns.size());
  std::ranges::transform(columns, words.begin(), [&](std::size_t c) { return cell_at(row, c); });
  for (std::size_t c = layout.width(); !layout.is_delimited() && c < row.cells.size(); ++c) {
    words.push_back(cell_at(row, c));
  }
  return std::string(trimmed(joined(words, " ")));
}

/// Canvas adds a row for its test student, and rows without any id, such as "Manual Posting" and
/// "Points Possible" in any language. Blackboard adds one for a teacher's preview.
bool is_no_student(const Layout& layout, const Record& row, const Student& student) {
  constexpr Vocabulary canvas_headings("sis_user_id sis_login_id");
  constexpr Vocabulary test_student_words("test_student student_test");
  constexpr Vocabulary setting_words("manual_posting muted points_possible");
  const bool is_from_canvas =
      column_headed(layout, canvas_headings) ||
      (layout.heading(1) == "ID" && column_headed(layout, Vocabulary("section")));
  const bool is_setting = std::ranges::any_of(
      row.cells, [&](const Cell& cell) { return setting_words.has(cell.text); });
  const bool has_no_id = student.id.empty() && student.other_ids.empty();
  const bool is_preview = lower_case(row.text).find("_previewuser") != std::string::npos;
  return no_student_words.has(row[0]) || (has_no_id && (is_setting || is_from_canvas)) ||
         (is_from_canvas && test_student_words.has(student.name)) ||
         (student.id.empty() && is_preview);
}

std::vector<Student> students_in(TextTable& table, const std::optional<std::string>& id_column) {
  const Layout& layout = table.layout();
  const std::size_t ids = id_column_of(table, id_column);
  const std::vector<std::size_t> names = name_columns_of(layout, ids);
  const std::vector<std::size_t> other_ids = other_id_columns_of(layout, ids, names);
  std::vector<Student> students;
  std::map<std::string, std::size_t> lines;
  table.for_each_row([&](const Record& row) {
    Student student{id_at(row, ids), name_in(row, layout, names)};
    for (const std::size_t column : other_ids) {
      student.other_ids.push_back(id_at(row, column));
    }
    std::erase(student.other_ids, "");
    if (is_no_student(layout, row, student)) {
      table.pass_over("extra row", row);
      return;
    }
    check_id(table, row, student.id);
    if (const auto [earlier, fresh] = lines.try_emplace(id_key(student.id), row.line); !fresh) {
      table.refuse(row,
                   format_message("the id {} is also that of line {}, but each student needs their "
                                  "own; {} chooses another column",
                                  in_quotes(student.id), earlier->second, Remedy{"id-column"}));
    }
    students.push_back(std::move(student));
  });
  if (students.empty()) {
    table.refuse(layout.sample.front(), "no student is listed");
  }
  const Student& first = students[0];
  table.say_what_was_read(fmt::format("{}, with ids from {}; the first is {}{}.",
                                      counted(students.size(), "student"), table.column_name(ids),
                                      in_quotes(first.id),
                                      first.name.empty() ? "" : ", " + in_quotes(first.name)));
  return students;
}

}  // namespace

std::string file_name_for(std::string_view id) {
  std::string name(id);
  for (char& c : name) {
    const bool is_control = std::iscntrl(c & 0xFF) != 0;
    c = is_control || std::string_view(R"(/\:*?"<>|)").find(c) != std::string_view::npos ? '_' : c;
  }
  // A name that starts with . is hidden, and one that starts with - looks like an option.
  return name.starts_with('.') || name.starts_with('-') ? name.replace(0, 1, "_") : name;
}

std::string id_key(std::string_view id) {
  const std::string key = file_name_for(case_folded(as_label(id)));
  return is_digits(key) ? key.substr(std::min(key.find_first_not_of('0'), key.size() - 1)) : key;
}

std::vector<Student> read_roster(const Source& source, const TableOptions& options,
                                 const std::optional<std::string>& id_column, Notes& notes) {
  Text text = read_text(as_plain_text(source), {.per_line = 300});
  strip_frame(text);
  const TableRules rules{.could_be_row = [](const Record& record) { return !heads_roster(record); },
                         .knows = is_roster_heading,
                         .role_of = role_in_roster,
                         .has_columns = has_roster_columns,
                         .wanted = id_column && !is_digits(*id_column) ? std::vector{*id_column}
                                                                       : std::vector<std::string>(),
                         .lists_ids = true,
                         .may_be_longer = true,
                         .may_be_shorter = true};
  TableOptions dialect = options;
  if (!options.separator && !text.separator) {
    dialect.separator = separator_of_header(text);
  }
  return read_table(text, dialect, rules, "write one id a line, or a table with a column headed id",
                    notes, [&](TextTable& table) { return students_in(table, id_column); });
}

}  // namespace cachechain
