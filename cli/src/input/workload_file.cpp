#include "cli/src/input/workload_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/cells.hpp"
#include "cli/src/input/text_table.hpp"
#include "models/src/text.hpp"
#include "models/src/vod/proxy_run.hpp"

namespace cachechain {
namespace {

using Columns = std::array<std::size_t, 4>;

// A header that names all four columns may put them in any order.
Columns workload_columns(const TextTable& table) {
  const std::array<std::vector<std::string>, 4> names{{{"viewer", "client", "cliente", "user"},
                                                       {"video", "vídeo", "filme"},
                                                       {"arrival", "chegada"},
                                                       {"duration", "duração", "duracao"}}};
  Columns columns{};
  for (std::size_t i = 0; i < names.size(); ++i) {
    columns.at(i) = table.column(names.at(i)).value_or(SIZE_MAX);
  }
  if (std::ranges::max(columns) < SIZE_MAX) {
    return columns;
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (columns.at(i) != SIZE_MAX && columns.at(i) != i && table.header()->cells.size() == 4) {
      table.refuse(
          *table.header(),
          "the columns seem to be in another order; head them viewer, video, arrival and duration");
    }
  }
  return {0, 1, 2, 3};
}

Viewing::Jump jump_in(const TextTable& table, const TextTable::Row& row, const std::string& cell) {
  const std::vector<std::string> parts = split(lower_case(cell), ':');
  try {
    if (parts.size() == 2 && parts[0].starts_with('j')) {
      return {parse_count(parts[0].substr(1), 1, last_possible_round),
              static_cast<std::uint32_t>(parse_count(parts[1], 0, UINT32_MAX))};
    }
  } catch (const BadInput& problem) {
    table.refuse(row, problem.what());
  }
  table.refuse(row, in_quotes(cell) +
                        " is one cell too many; a line is viewer video arrival duration, and "
                        "jAFTER:BLOCK for each jump");
}

}  // namespace

Workload parse_workload(const std::string& text, const std::string& name,
                        std::vector<std::string>& notes) {
  const auto is_data = [](const std::vector<std::string>& cells) {
    const auto numbers = std::ranges::count_if(cells, looks_numeric);
    return numbers > 2 ||
           (numbers == 2 && (cells.size() == 4 || (cells.size() < 4 && looks_numeric(cells[0])))) ||
           numbers == std::ssize(cells);
  };
  const TextTable table(text, name, {.is_data = is_data});
  std::ranges::copy(table.notes(), std::back_inserter(notes));
  const Columns columns = workload_columns(table);
  const std::size_t named =
      std::max<std::size_t>(4, table.column({"video"}) ? table.header()->cells.size() : 0);
  Workload workload;
  for (const TextTable::Row& row : table.rows()) {
    if (row.cells.size() < 4) {
      table.refuse(
          row,
          fmt::format("there are {} cells, and a line needs four: viewer video arrival duration",
                      row.cells.size()));
    }
    Viewing& viewing = workload.emplace_back(
        Viewing{table.count(row, columns[0], UINT64_MAX), table.count(row, columns[1], UINT64_MAX),
                table.count(row, columns[2], last_possible_round),
                table.count(row, columns[3], last_possible_round)});
    for (std::size_t extra = named; extra < row.cells.size(); ++extra) {
      viewing.jumps.push_back(jump_in(table, row, row.cells[extra]));
    }
  }
  if (!std::ranges::is_sorted(workload, {}, &Viewing::arrival)) {
    std::ranges::stable_sort(workload, {}, &Viewing::arrival);
    notes.push_back(name + " is not in order of arrival, so it was sorted.");
  }
  return workload;
}

std::string workload_line(const Viewing& viewing) {
  std::string line =
      fmt::format("{} {} {} {}", viewing.viewer, viewing.video, viewing.arrival, viewing.duration);
  for (const Viewing::Jump& jump : viewing.jumps) {
    line += fmt::format(" j{}:{}", jump.after, jump.block);
  }
  return line + "\n";
}

}  // namespace cachechain
