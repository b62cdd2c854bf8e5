#include "cli/src/input/matrix_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <span>

#include "cli/src/input/cells.hpp"
#include "cli/src/input/text_table.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

using TableRows = std::span<const TextTable::Row>;

std::vector<std::string> numbered_labels(std::size_t count, std::size_t first = 1) {
  std::vector<std::string> labels(count);
  for (std::size_t i = 0; i < count; ++i) {
    labels[i] = std::to_string(first + i);
  }
  return labels;
}

bool counts_up(const std::vector<std::string>& cells) {
  return cells.size() > 1 &&
         (cells == numbered_labels(cells.size(), 0) || cells == numbered_labels(cells.size()));
}

Matrix parse_matrix_market(const std::string& text, const std::string& name) {
  if (const std::string banner = lower_case(text.substr(0, text.find('\n')));
      banner.find("coordinate") == std::string::npos ||
      banner.find("general") == std::string::npos) {
    throw BadInput(name + ", line 1: only Matrix Market's general coordinate form is read");
  }
  std::vector<std::string> lines = split(text, '\n');
  std::ranges::replace_if(
      lines, [](const std::string& line) { return line.starts_with('%'); }, "");
  const TextTable table(joined(lines, "\n"), name,
                        {.is_data = [](const auto& /*cells*/) { return true; }});
  const TextTable::Row& sizes = table.rows().front();
  const std::size_t entries = table.rows().size() - 1;
  const std::size_t size = table.count(sizes, 0, 2 * entries);
  if (table.count(sizes, 1, UINT64_MAX) != size || table.count(sizes, 2, UINT64_MAX) != entries) {
    table.refuse(
        sizes,
        fmt::format("the matrix must be square and have the entries that it declares; {} follow",
                    entries));
  }
  Matrix matrix{.labels = numbered_labels(size), .sources = std::vector(size, name)};
  for (const TextTable::Row& row : TableRows(table.rows()).subspan(1)) {
    const Matrix::Cell cell{table.count(row, 0, size) - 1, table.count(row, 1, size) - 1,
                            table.number(row, 2)};
    if (cell.row >= size || cell.column >= size) {
      table.refuse(row, "rows and columns are numbered from 1");
    }
    matrix.sources[cell.row] = table.place(row);
    matrix.cells.push_back(cell);
  }
  return matrix;
}

// States named by numbers make a header look like data. Its corner or the table's shape betrays it.
bool first_row_is_header(TableRows rows) {
  const std::vector<std::string>& first = rows.front().cells;
  const std::size_t width = rows.back().cells.size();
  if (rows.size() == width) {
    return rows.size() > 1 && (!looks_numeric(first[0]) || first.size() + 1 == width);
  }
  return rows.size() == width + 1 && counts_up(first);
}

std::vector<std::string> row_labels(const TextTable& table, TableRows rows) {
  std::vector<std::string> labels;
  std::set<std::string> seen;
  for (const TextTable::Row& row : rows) {
    if (row.cells[0].empty() || !seen.insert(row.cells[0]).second) {
      table.refuse(row, fmt::format("the label {} is empty or used twice; give each state its own",
                                    in_quotes(row.cells[0])));
    }
    labels.push_back(row.cells[0]);
  }
  return labels;
}

/// For each column, its state. Columns may come in another order than rows if both are labelled.
std::vector<std::size_t> states_of_columns(const TextTable& table, const TextTable::Row& header,
                                           const std::vector<std::string>& labels) {
  const std::size_t size = labels.size();
  std::vector<std::size_t> states(size);
  std::iota(states.begin(), states.end(), 0);
  std::map<std::string, std::size_t> state_named;
  std::size_t known = 0;
  for (std::size_t state = 0; state < size; ++state) {
    state_named[labels[state]] = state;
  }
  for (std::size_t column = 0; column < size; ++column) {
    const std::string& label = header.cells[header.cells.size() - size + column];
    auto found = state_named.find(label);
    if (found == state_named.end() && lower_case(label) == lower_case(labels[column])) {
      found = state_named.find(labels[column]);
    }
    if (found != state_named.end()) {
      states[column] = found->second;
      state_named.erase(found);
      ++known;
    }
  }
  if (known > 0 && known < size) {
    table.refuse(header,
                 fmt::format("no column is headed {}; rows and columns must name the same states",
                             in_quotes(state_named.begin()->first)));
  }
  return states;
}

}  // namespace

Matrix parse_matrix(const std::string& text, const std::string& name,
                    std::vector<std::string>& notes) {
  if (lower_case(text.substr(0, 14)) == "%%matrixmarket") {
    return parse_matrix_market(text, name);
  }
  const TextTable table(text, name);
  std::ranges::copy(table.notes(), std::back_inserter(notes));
  TableRows rows = table.rows();
  std::optional<TextTable::Row> header = table.header();
  if (first_row_is_header(rows)) {
    header = rows.front();
    rows = rows.subspan(1);
  }
  const std::size_t size = rows.size();
  const bool words_first = !looks_numeric(rows.front().cells[0]);
  std::vector<std::string> firsts(size);
  std::ranges::transform(rows, firsts.begin(), [](const auto& row) { return row.cells[0]; });
  const bool labelled =
      words_first || (rows.front().cells.size() == size + 1 && (header || counts_up(firsts)));
  for (const TextTable::Row& row : rows) {
    if (row.cells.size() != size + (labelled ? 1 : 0)) {
      table.refuse(
          row,
          fmt::format("this row has {} entries, but there are {} rows; the matrix must be square",
                      row.cells.size() - (labelled ? 1 : 0), size));
    }
  }
  Matrix matrix{.labels = labelled ? row_labels(table, rows) : numbered_labels(size)};
  std::vector<std::size_t> states(size);
  std::iota(states.begin(), states.end(), 0);
  if (header && header->cells.size() >= size) {
    if (!labelled) {
      matrix.labels.assign(header->cells.end() - size, header->cells.end());
    }
    states = states_of_columns(table, *header, matrix.labels);
  }
  for (std::size_t r = 0; r < size; ++r) {
    matrix.sources.push_back(table.place(rows[r]));
    for (std::size_t column = 0; column < size; ++column) {
      if (Number value = table.number(rows[r], column + (labelled ? 1 : 0)); value.value() != 0) {
        matrix.cells.push_back({r, states[column], std::move(value)});
      }
    }
  }
  return matrix;
}

}  // namespace cachechain
