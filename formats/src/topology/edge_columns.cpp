#include "src/topology/edge_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

/// Headings for an end of a link that do not say whether it is the source or the target.
constexpr Vocabulary end_words(
    "v1 v2 x1 x2 var1 var2 col1 col2 column1 column2 node node1 node2 node_1 node_2 node_a node_b "
    "router1 router2 router_a router_b no1 no2 u v parent child head tail neighbor neighbour peer "
    "src_id dst_id");
constexpr Vocabulary link_words("link edge link_id edge_id enlace aresta");

bool heads_an_end(std::string_view heading) {
  return from_words.has(heading) || to_words.has(heading) || end_words.has(heading);
}

// Node names and headings are both words. But a name in the first link recurs below it, or else
// that link would be cut off from the rest of the map.
std::optional<Role> edge_role(const Record& record, std::span<const Record> below,
                              const Layout& layout) {
  // The KONECT collection starts its comments with %.
  if (record.text.starts_with("% ")) {
    return Role::prose;
  }
  // As City1 and City2, above names of another kind.
  const std::string_view stem = record[0].substr(0, record[0].size() - 1);
  const bool is_numbered_pair = !stem.empty() && !is_digit(stem.back()) &&
                                record[0].ends_with('1') && record[1] == std::string(stem) + "2" &&
                                !below.empty() && !below[0][0].starts_with(stem);
  const bool has_heading =
      is_numbered_pair || std::ranges::any_of(record.cells, heads_an_end, &Cell::text);
  const bool comes_again = std::ranges::any_of(below, [&](const Record& row) {
    return row.text != record.text && !row.is_remark() &&
           std::ranges::any_of(
               std::span(record.cells).first(std::min<std::size_t>(record.cells.size(), 2)),
               [&](const Cell& cell) {
                 return !record[0].empty() && !cell.text.empty() &&
                        (cell.text == row[0] || cell.text == row[1]);
               });
  });
  const bool spans = record.used() == layout.filled().back() + 1;
  if (comes_again) {
    return record.used() > 1 ? std::optional(Role::row) : std::nullopt;
  }
  // Without a header, a third column could only be one of weights.
  const bool needs_header = spans && layout.count_of(Layout::Kind::text) > 2 && !below.empty();
  if ((has_heading || needs_header) &&
      std::ranges::none_of(record.cells, looks_numeric, &Cell::text)) {
    return spans ? Role::header : Role::title;
  }
  if (record.marker() > 0 && spans && layout.count_of(Layout::Kind::numbers) == 0) {
    return Role::comment;
  }
  return !spans && !looks_numeric(record[0]) && (record.used() != 2 || !looks_numeric(record[1]))
             ? std::optional(Role::title)
             : std::nullopt;
}

/// Whether the last rows and columns make a square that is symmetric, or all 0 and 1.
bool is_adjacency_matrix(const Layout& layout, std::size_t size) {
  if (size < 2 || size > layout.width() || size > layout.sample.size() ||
      (size == 2 && layout.width() == 2)) {
    return false;
  }
  const auto at = [&](std::size_t row, std::size_t column) {
    const std::string_view cell =
        layout.sample[layout.sample.size() - size + row][layout.width() - size + column];
    std::string plain(cell.empty() ? "0" : cell);
    std::ranges::replace(plain, ',', '.');
    return try_number(plain).value_or(-1).value();
  };
  bool symmetric = true;
  bool binary = true;
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      symmetric &= at(row, column) == at(column, row) && at(row, row) == 0 && at(row, column) >= 0;
      binary &= at(row, column) == 0 || at(row, column) == 1;
    }
  }
  return symmetric ||
         (binary && size > 2 && layout.width() <= size + 1 && layout.sample.size() <= size + 1 &&
          (size > 3 || layout.width() == size || layout.header));
}

std::pair<std::size_t, std::size_t> headed_ends(const TextTable& table) {
  const Layout& layout = table.layout();
  std::vector<std::size_t> columns = layout.filled();
  std::vector<std::size_t> ends;
  for (const Vocabulary& words : {from_words, to_words, end_words}) {
    std::ranges::copy_if(columns, std::back_inserter(ends),
                         [&](std::size_t column) { return words.has(layout.heading(column)); });
  }
  if (ends.size() == 2) {
    return {ends[0], ends[1]};
  }
  const std::string_view first = layout.heading(columns[0]);
  if (columns.size() > 2 && (layout.has_index || index_words.has(first) || link_words.has(first))) {
    columns.erase(columns.begin());
  }
  // A title of two words over three columns looks like a header that leaves the index out.
  const bool may_be_title = layout.written_headings() < layout.width() && layout.has_index &&
                            !layout.header->cells.back().quoted;
  const auto kind = [&](std::size_t i) { return layout.kinds[columns[i]]; };
  constexpr Vocabulary cost_words(
      "w weight cost length distance km delay latency capacity bandwidth peso custo");
  // Under unknown headings, a first column that differs from the next two or counts the rows may
  // number the links.
  const bool may_number_links =
      columns[0] == layout.filled()[0] && counts_up(layout.sample_of(columns[0]));
  const bool could_be_later =
      columns.size() > 2 && kind(1) == kind(2) &&
      (kind(0) != kind(1) ||
       (may_number_links && !cost_words.occurs_in(layout.heading(columns[2]))));
  if (may_be_title || could_be_later || (ends.size() > 2 && ends[0] != columns[0])) {
    table.refuse(*layout.header,
                 fmt::format("{} does not say which columns are the ends of a link; "
                             "head them source and target",
                             in_quotes(layout.header->text)));
  }
  return {columns[0], columns[1]};
}

}  // namespace

TableRules edge_rules() {
  return {.could_be_row =
              [](const Record& record) { return record.used() > 1 || looks_numeric(record[0]); },
          .knows =
              [](std::string_view heading) {
                return heads_an_end(heading) || Vocabulary("weight peso").has(heading);
              },
          .role_of = edge_role,
          .may_be_shorter = true};
}

std::pair<std::size_t, std::size_t> end_columns(const TextTable& table) {
  const Layout& layout = table.layout();
  const std::vector<std::size_t> columns = layout.filled();
  const Record& first = layout.sample.front();
  const bool has_ends =
      layout.header && std::ranges::count_if(layout.header->cells, [](const Cell& cell) {
                         return from_words.has(cell.text) || to_words.has(cell.text);
                       }) == 2;
  const std::size_t rows = layout.sample.size();
  if (!has_ends &&
      ((columns.size() + 1 >= rows && is_adjacency_matrix(layout, rows - 1) && rows > 3) ||
       (columns.size() <= rows + 1 && is_adjacency_matrix(layout, rows)))) {
    table.refuse(first, "this is an adjacency matrix; list the links, two nodes a line");
  }
  const bool has_weight = columns.size() == 3 && layout.kinds[columns[2]] == Layout::Kind::numbers;
  if (columns.size() < 2 || (!layout.header && columns.size() > 2 && !has_weight)) {
    table.misfit(first,
                 "a link is two nodes, and perhaps a weight; put a name with blanks in double "
                 "quotes, and head further columns");
  }
  // DIMACS writes "e 1 2", and SIF "1 pp 2".
  const auto is_keyword = [&](std::size_t end, std::size_t other) {
    const std::vector<std::string_view> words = layout.sample_of(end);
    return layout.kinds[end] == Layout::Kind::text &&
           layout.kinds[other] == Layout::Kind::numbers &&
           std::ranges::count(words, words[0]) == std::ssize(words);
  };
  if (has_weight && !has_ends && rows > 1 &&
      (is_keyword(columns[0], columns[1]) || is_keyword(columns[1], columns[0]))) {
    table.refuse(first,
                 "every line has the same word, which may be a keyword or a node; head the ends of "
                 "the links source and target");
  }
  return layout.header ? headed_ends(table) : std::pair(columns[0], columns[1]);
}

}  // namespace cachechain
