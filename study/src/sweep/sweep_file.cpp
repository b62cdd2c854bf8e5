#include "src/sweep/sweep_file.hpp"

#include <fmt/format.h>

#include <charconv>
#include <set>

#include "base/rational.hpp"
#include "formats/output/csv.hpp"
#include "formats/output/wording.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"
#include "src/sweep/row.hpp"

namespace cachechain {
namespace {

constexpr std::size_t longest_row = 1 << 28;

std::vector<std::string> result_columns(const Entries& entries) {
  std::set<std::string> seen{"status", "reason", "notes"};
  entries.for_each([&](std::uint64_t /*point*/, const Json& entry) {
    for (const auto& [column, value] : entry["row"].items()) {
      seen.insert(column);
    }
  });
  std::vector<std::string> columns(seen.begin(), seen.end());
  std::ranges::sort(columns, column_precedes);
  return columns;
}

std::vector<Table::Cell> cells_at(const SweepPlan& plan, std::uint64_t point, const Json& row,
                                  const std::vector<std::string>& columns) {
  const std::vector<std::string> values = plan.variations().values_at(point);
  std::vector<Table::Cell> cells(values.begin(), values.end());
  for (const std::string& column : columns) {
    if (!row.contains(column)) {
      cells.emplace_back();
    } else {
      cells.push_back(is_text_column(column) ? Table::Cell(row[column].get<std::string>())
                                             : Table::Cell(row[column].get<double>()));
    }
  }
  return cells;
}

void write_csv(const SweepPlan& plan, const Entries& entries,
               const std::function<void(std::string_view)>& write) {
  const std::vector<std::string> columns = result_columns(entries);
  const auto write_line = [&](std::vector<Table::Cell> cells, const Table::Cell& point,
                              const std::string& id) {
    cells.insert(cells.end(), {point, id});
    write(csv_line(cells));
  };
  std::vector<Table::Cell> header(plan.variations().names().begin(),
                                  plan.variations().names().end());
  header.insert(header.end(), columns.begin(), columns.end());
  write_line(header, "point", "sweep");
  entries.for_each([&](std::uint64_t point, const Json& entry) {
    write_line(cells_at(plan, point, entry["row"], columns), static_cast<std::int64_t>(point + 1),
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
  const std::vector<std::string> columns = result_columns(entries);
  Table table{.columns = plan.variations().names()};
  table.columns.insert(table.columns.end(), columns.begin(), columns.end());
  entries.for_each([&](std::uint64_t point, const Json& entry) {
    table.rows.push_back(cells_at(plan, point, entry["row"], columns));
  });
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
  entries.for_each([&](std::uint64_t /*point*/, const Json& entry) {
    write(std::exchange(separator, ",\n") + json_line(entry));
  });
  write("\n]}\n");
}

// For reading: the first metrics only, with their intervals.
Document sweep_document(const SweepPlan& plan, const Entries& entries) {
  std::vector<std::string> columns = result_columns(entries);
  const auto first = std::ranges::find_if(columns, is_metric_column);
  const std::string lead =
      first != columns.end() ? *first : columns[std::min<std::size_t>(3, columns.size() - 1)];
  std::erase_if(columns, [&](const std::string& column) {
    const bool of_lead = column == lead + "_low" || column == lead + "_high" ||
                         column == lead + "_montecarlo" || column == lead + "_eventsim";
    return column != "status" && column != "solved_by" && column != lead && !of_lead &&
           (!is_metric_column(column) || column.starts_with("response_time_p"));
  });
  bool has_cautions = false;
  entries.for_each([&](std::uint64_t /*point*/, const Json& entry) {
    has_cautions |= !cautions_in(entry["row"]).empty();
  });
  columns.insert(columns.end(), has_cautions ? 1 : 0, "cautions");
  Table table{.columns = plan.variations().names()};
  table.columns.insert(table.columns.end(), columns.begin(), columns.end());
  Document remarks;
  std::set<std::string> said;
  entries.for_each([&](std::uint64_t point, const Json& entry) {
    if (table.rows.size() < most_rows_shown) {
      table.rows.push_back(cells_at(plan, point, entry["row"], columns));
      for (const char* column : {"reason", "notes"}) {
        if (entry["row"].contains(column) && said.size() < 20 &&
            said.insert(entry["row"][column]).second) {
          remarks.say(fmt::format("First at {}: {}", plan.variations().label_at(point),
                                  entry["row"][column].get<std::string>()));
        }
      }
    }
  });
  Document document;
  document.add(grid_of(table, most_rows_shown));
  document.append(remarks);
  document.say(fmt::format("{} of {}. CSV and JSON have every row, with all errors and intervals.",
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

Json entry_in_csv(const std::vector<std::string>& header, const std::vector<std::string>& cells,
                  std::size_t first_result) {
  Json entry{{"point", parse_entry(cells.end()[-2])}};
  for (std::size_t c = first_result; c + 2 < cells.size(); ++c) {
    if (!cells[c].empty()) {
      entry["row"][header[c]] = is_text_column(header[c]) ? Json(cells[c]) : parse_entry(cells[c]);
    }
  }
  return entry;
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
                    entries.for_each([&](std::uint64_t /*point*/, const Json& entry) {
                      body["results"].push_back(entry);
                    });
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
    const Json entry = is_json || cells.size() != header.size()
                           ? parse_entry(line.text.substr(0, line.text.rfind('}') + 1))
                           : entry_in_csv(header, cells, plan.variations().names().size());
    const std::optional<std::uint64_t> point = point_of(entry, plan);
    if (!point) {
      throw BadInput(fmt::format("{}, line {}: this is not a row as the sweep wrote it",
                                 path.string(), line.line));
    }
    if (!journal.has(*point)) {
      journal.add(entry);
    }
  }
}

}  // namespace cachechain
