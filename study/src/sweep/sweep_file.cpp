#include "src/sweep/sweep_file.hpp"

#include <fmt/format.h>

#include <charconv>
#include <set>
#include <utility>

#include "base/rational.hpp"
#include "formats/output/csv.hpp"
#include "formats/output/json.hpp"
#include "formats/output/wording.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"
#include "montecarlo/simulator_name.hpp"

namespace cachechain {
namespace {

constexpr std::size_t longest_row = 1 << 28;

std::vector<Column> result_columns(const Entries& entries) {
  std::set<Column> seen{{Column::Kind::status}, {Column::Kind::reason}, {Column::Kind::notes}};
  entries.for_each([&](const Entry& entry) {
    for (const auto& [column, cell] : cells_of(entry.row)) {
      seen.insert(column);
    }
  });
  return {seen.begin(), seen.end()};
}

/// The options that vary, and then the columns.
std::vector<std::string> headings_of(const SweepPlan& plan, const std::vector<Column>& columns) {
  std::vector<std::string> headings = plan.variations().names();
  std::ranges::transform(columns, std::back_inserter(headings), &Column::name);
  return headings;
}

std::vector<Table::Cell> cells_at(const SweepPlan& plan, const Entry& entry,
                                  const std::vector<Column>& columns) {
  const std::vector<std::string> values = plan.variations().values_at(entry.point);
  std::vector<Table::Cell> cells(values.begin(), values.end());
  Cells own = cells_of(entry.row);
  for (const Column& column : columns) {
    cells.push_back(std::move(own[column]));
  }
  return cells;
}

void write_csv(const SweepPlan& plan, const Entries& entries,
               const std::function<void(std::string_view)>& write) {
  const std::vector<Column> columns = result_columns(entries);
  const auto write_line = [&](std::vector<Table::Cell> cells, const Table::Cell& point,
                              const std::string& id) {
    cells.insert(cells.end(), {point, id});
    write(csv_line(cells));
  };
  const std::vector<std::string> headings = headings_of(plan, columns);
  write_line({headings.begin(), headings.end()}, "point", "sweep");
  entries.for_each([&](const Entry& entry) {
    write_line(cells_at(plan, entry, columns), static_cast<std::int64_t>(entry.point + 1),
               plan.id());
  });
}

/// An option's column holds numbers if all its values are that.
void read_as_numbers(Table& table, std::size_t column) {
  std::vector<Table::Cell> cells;
  for (const auto& row : table.rows) {
    const auto& text = std::get<std::string>(row[column]);
    std::int64_t whole = 0;
    const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), whole);
    if (text.empty()) {
      cells.emplace_back();
    } else if (is_digits(text) && problem == std::errc()) {
      cells.emplace_back(whole);
    } else if (lower_case(text) == "inf") {
      cells.emplace_back(HUGE_VAL);
    } else if (const auto number = try_number(text);
               number && !is_digits(text) && !text.ends_with('%')) {
      cells.emplace_back(number->value());
    } else {
      return;
    }
  }
  for (std::size_t r = 0; r < cells.size(); ++r) {
    table.rows[r][column] = cells[r];
  }
}

Table sweep_table(const SweepPlan& plan, const Entries& entries) {
  const std::vector<Column> columns = result_columns(entries);
  Table table{.columns = headings_of(plan, columns)};
  entries.for_each(
      [&](const Entry& entry) { table.rows.push_back(cells_at(plan, entry, columns)); });
  for (std::size_t c = 0; c < plan.variations().names().size(); ++c) {
    read_as_numbers(table, c);
  }
  return table;
}

// One result a line, so that it can be read back without holding it all.
void write_json(const SweepPlan& plan, const Entries& entries,
                const std::function<void(std::string_view)>& write) {
  std::string opening = json_line(result_json(plan.scenario(), {{"sweep", plan.id()}}));
  opening.pop_back();
  write(opening + ",\"results\":[");
  std::string separator = "\n";
  entries.for_each([&](const Entry& entry) {
    write(std::exchange(separator, ",\n") + json_line(json_of(entry)));
  });
  write("\n]}\n");
}

/// The columns for a person to read: each metric's value, and the first one's interval or
/// estimates.
std::vector<Column> columns_to_read(const Entries& entries) {
  using enum Column::Kind;
  const std::vector<Column> all = result_columns(entries);
  const auto is_own_value = [](const Column& column) {
    return column == Column{.metric = column.metric};
  };
  // Rows without a value of their own show their first estimate, or else what they have to say.
  const auto first = std::ranges::find_if(all, is_own_value);
  const Column lead = first != all.end() ? *first : all[std::min<std::size_t>(3, all.size() - 1)];
  const auto goes_with_lead = [&](const Column& column) {
    const bool is_limit = column.part == Column::Part::low || column.part == Column::Part::high;
    const bool is_estimate = column.part == Column::Part::value && column.engine != "vod";
    return column.kind == lead.kind && column.metric == lead.metric &&
           (column.engine == lead.engine ? is_limit || column == lead
                                         : is_estimate && lead.engine.empty());
  };
  std::vector<Column> columns;
  std::ranges::copy_if(all, std::back_inserter(columns), [&](const Column& column) {
    return column.kind == status || column.kind == solved_by || column.kind == measured_error ||
           goes_with_lead(column) ||
           (is_own_value(column) && !column.metric.starts_with("response_time_p"));
  });
  bool has_cautions = false;
  entries.for_each([&](const Entry& entry) { has_cautions |= !entry.row.cautions.empty(); });
  if (has_cautions) {
    columns.push_back({cautions});
  }
  return columns;
}

/// As `headings_of`, but a simulator goes by its name: "user_miss (step simulator)".
std::vector<std::string> headings_to_read(const SweepPlan& plan,
                                          const std::vector<Column>& columns) {
  std::vector<std::string> headings = plan.variations().names();
  for (Column column : columns) {
    const std::string engine = std::exchange(column.engine, {});
    headings.push_back(column.name() + (engine.empty() ? "" : " (" + simulator_name(engine) + ")"));
  }
  return headings;
}

Document sweep_document(const SweepPlan& plan, const Entries& entries) {
  constexpr std::size_t most_remarks = 20;
  const std::vector<Column> columns = columns_to_read(entries);
  Table table{.columns = headings_to_read(plan, columns)};
  Document remarks;
  std::set<std::string> said;
  entries.for_each([&](const Entry& entry) {
    if (table.rows.size() < most_rows_shown) {
      table.rows.push_back(cells_at(plan, entry, columns));
      for (const Message& remark : {entry.row.reason, entry.row.notes}) {
        if (!remark.empty() && said.size() < most_remarks && said.insert(remark.text()).second) {
          remarks.say(format_message("First at {}: {}", plan.variations().label_at(entry.point),
                                     plan.as_first_said(remark)));
        }
      }
    }
  });
  Document document;
  document.add(grid_of(table, most_rows_shown));
  document.append(remarks);
  document.say(
      fmt::format("This table shows {} of {}. The CSV and JSON outputs have every row, with all "
                  "error bounds and intervals.",
                  grouped(table.rows.size()), counted(entries.size, "point")));
  return document;
}

std::vector<std::string> csv_cells(std::string_view line) {
  const Record record = record_in(line, ',', 0);
  std::vector<std::string> cells(record.used());
  std::transform(record.cells.begin(), record.cells.begin() + cells.size(), cells.begin(),
                 std::mem_fn(&Cell::str));
  return cells;
}

std::optional<Entry> entry_in_csv(const std::vector<std::string>& header,
                                  const std::vector<std::string>& cells, std::size_t first_result) {
  Json entry{{"point", parse_line(cells.end()[-2])}};
  for (std::size_t c = first_result; c + 2 < cells.size(); ++c) {
    if (!cells[c].empty()) {
      entry["row"][header[c]] =
          Column::named(header[c]).holds_text() ? Json(cells[c]) : parse_line(cells[c]);
    }
  }
  return entry_in(json_line(entry));
}

}  // namespace

void write_sweep(const SweepPlan& plan, const Entries& entries, const std::string& format,
                 const std::function<void(std::string_view)>& write) {
  if (format == "csv" || format == "json") {
    (format == "csv" ? write_csv : write_json)(plan, entries, write);
  } else {
    write(document_as(format, sweep_document(plan, entries)));
  }
}

Views sweep_views(const SweepPlan& plan, const Entries& entries) {
  Views views{.document = [&plan, entries] { return sweep_document(plan, entries); },
              .json =
                  [&plan, entries] {
                    Json body{{"sweep", plan.id()}, {"results", Json::array()}};
                    entries.for_each(
                        [&](const Entry& entry) { body["results"].push_back(json_of(entry)); });
                    return result_json(plan.scenario(), std::move(body));
                  },
              .table = [&plan, entries] { return sweep_table(plan, entries); }};
  for (const char* format : {"csv", "json"}) {
    views.exports[format] = [&plan, entries, format] {
      std::string text;
      write_sweep(plan, entries, format, [&](std::string_view piece) { text += piece; });
      return text;
    };
  }
  return views;
}

void read_sweep(const std::filesystem::path& path, const SweepPlan& plan, Journal& journal) {
  const Task task = Source{path}.reading();
  TextSource text({path}, Tidying::none);
  Records lines("", separators::verbatim, text, longest_row);
  Record line;
  const auto next_line = [&] {
    while (lines.next(line)) {
      if (!line.is_empty() && line.marker() == 0) {
        return true;
      }
    }
    return false;
  };
  const std::string first(next_line() ? line.text : "");
  const bool is_json = first.starts_with('{');
  const std::vector<std::string> header = csv_cells(first);
  const std::string foreign =
      path.string() +
      " is not a CSV or JSON result of this sweep; it has other options or input files";
  if (!is_json && (header.size() < 3 || header.back() != "sweep")) {
    throw BadInput(path.string() +
                   " is not a sweep's CSV or JSON, and only those can be resumed or joined");
  }
  if (is_json && first.find(R"("sweep":")" + plan.id()) == std::string::npos) {
    throw BadInput(foreign);
  }
  if (!is_json && plan.keeps_results()) {
    throw BadInput(path.string() +
                   " is CSV, which lacks the whole results that JSON holds; write CSV");
  }
  while (next_line() && line.text != "]}") {
    const std::vector<std::string> cells = is_json ? header : csv_cells(line.text);
    if (!is_json && cells.size() == header.size() && cells.back() != plan.id()) {
      throw BadInput(foreign);
    }
    const std::optional<Entry> entry =
        is_json || cells.size() != header.size()
            ? entry_in(line.text.substr(0, line.text.rfind('}') + 1))
            : entry_in_csv(header, cells, plan.variations().names().size());
    if (!entry || !plan.fits(*entry)) {
      throw BadInput(fmt::format("{}, line {}: this is not a row as the sweep wrote it",
                                 path.string(), line.line));
    }
    if (!journal.has(entry->point)) {
      journal.add(*entry);
    }
  }
}

}  // namespace cachechain
