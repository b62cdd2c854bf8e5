#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/matrix/matrix_forms.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

/// In order of first appearance as the state that is left, or by number if all are numbers.
std::vector<std::string> states_in(const std::vector<std::pair<std::string, std::string>>& moves) {
  std::vector<std::string> labels;
  std::set<std::string_view> seen;
  for (const bool left : {true, false}) {
    for (const auto& [from, to] : moves) {
      if (seen.insert(left ? from : to).second) {
        labels.push_back(left ? from : to);
      }
    }
  }
  if (std::ranges::all_of(labels, is_digits)) {
    std::ranges::sort(labels, {},
                      [](std::string_view label) { return std::pair(label.size(), label); });
  }
  return labels;
}

}  // namespace

std::optional<TripleColumns> triple_columns(const Layout& layout) {
  std::vector<std::size_t> columns = layout.filled();
  const auto headed = [&](const Vocabulary& words) {
    return std::ranges::find_if(columns,
                                [&](std::size_t c) { return words.has(layout.heading(c)); });
  };
  const bool has_ends = headed(from_words) != columns.end() && headed(to_words) != columns.end();
  if (layout.has_index && columns.size() == 4 &&
      (has_ends || layout.sample.size() > 4 || layout.kinds[columns[2]] == Layout::Kind::text)) {
    columns.erase(columns.begin());
  }
  if (has_ends) {
    std::erase_if(columns, [&](std::size_t c) {
      return layout.kinds[c] == Layout::Kind::text && !from_words.has(layout.heading(c)) &&
             !to_words.has(layout.heading(c));
    });
  }
  if (columns.size() != 3) {
    return std::nullopt;
  }
  if (has_ends) {
    const std::size_t from = *headed(from_words);
    const std::size_t to = *headed(to_words);
    return TripleColumns{from, to, columns[0] + columns[1] + columns[2] - from - to, true};
  }
  const auto names_states = [&](std::size_t column) {
    const std::vector<std::string_view> cells = layout.sample_of(column);
    return layout.kinds[column] == Layout::Kind::text ||
           std::ranges::all_of(cells, [](std::string_view cell) {
             return is_digits(cell) || (!cell.empty() && !stands_for_number(cell));
           });
  };
  if (!names_states(columns[0]) || !names_states(columns[1])) {
    return std::nullopt;
  }
  return TripleColumns{columns[0], columns[1], columns[2], layout.sample.size() > 4};
}

Matrix read_triples(TextTable& table, const TripleColumns& columns) {
  Matrix matrix;
  std::vector<std::pair<std::string, std::string>> moves;
  std::vector<std::size_t> lines;
  table.for_each_row([&](const Record& row) {
    if (row[columns.from].empty() || row[columns.to].empty()) {
      table.misfit(row, "a line of from, to and value needs both its states");
    }
    matrix.cells.push_back({.value = table.number(row, columns.value)});
    moves.emplace_back(row.cells[columns.from].str(), row.cells[columns.to].str());
    lines.push_back(row.line);
  });
  matrix.labels = states_in(moves);
  matrix.sources.assign(matrix.labels.size(), table.text().name);
  std::map<std::string_view, std::size_t> state_named;
  for (std::size_t state = 0; state < matrix.labels.size(); ++state) {
    state_named[matrix.labels[state]] = state;
  }
  std::set<std::pair<std::size_t, std::size_t>> seen;
  for (std::size_t at = 0; at < moves.size(); ++at) {
    Matrix::Cell& cell = matrix.cells[at];
    cell.row = state_named[moves[at].first];
    cell.column = state_named[moves[at].second];
    if (!seen.emplace(cell.row, cell.column).second) {
      table.misfit({lines[at]},
                   fmt::format("read as from, to and value, the move from {} to {} is "
                               "given twice; a table instead must be square",
                               in_quotes(moves[at].first), in_quotes(moves[at].second)));
    }
    matrix.sources[cell.row] = table.text().place(lines[at]);
  }
  std::erase_if(matrix.cells, [](const Matrix::Cell& cell) { return cell.value.value() == 0; });
  return matrix;
}

}  // namespace cachechain
