#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/dialects.hpp"
#include "src/tables/table_frame.hpp"
#include "src/tables/totals.hpp"
#include "src/topology/edge_columns.hpp"
#include "src/topology/graph_text.hpp"

namespace cachechain {
namespace {

/// networkx ends each line in a dictionary of the link's attributes.
void drop_attributes(std::string& text) {
  std::string rest;
  Record line;
  for (Records lines(text, separators::verbatim); lines.next(line); rest += '\n') {
    const std::size_t open = line[0].ends_with('}') ? line.text.find('{') : std::string_view::npos;
    const bool has_attributes =
        open > 0 && open != std::string_view::npos &&
        std::string_view(" \t,;|").find(line.text[open - 1]) != std::string_view::npos &&
        std::string_view("'\"}").find(line.text[open + 1]) != std::string_view::npos;
    rest += has_attributes ? line.text.substr(0, open - 1) : line.text;
  }
  text = std::move(rest);
}

/// Leaves just the entries of a Matrix Market file, which are the links.
void drop_market_preamble(std::string& text) {
  const std::string banner = lower_case(text.substr(0, text.find('\n')));
  if (!banner.starts_with("%%matrixmarket") || banner.find("coordinate") == std::string::npos) {
    return;
  }
  Record line;
  for (Records lines(text, separators::verbatim);
       lines.next(line) && (line.is_empty() || line[0].starts_with('%'));) {
  }
  text.replace(0, std::to_address(line.text.end()) - text.data(), line.line - 1, '\n');
}

/// yEd's TGF lists numbered names, then a #, and only then the links.
bool is_tgf(std::string_view text) {
  const Record first = record_in(text, separators::blanks, 1);
  return (first[0] == "1" || first[0] == "0") && first.cells.size() > 1 &&
         !looks_numeric(first[1]) && text.find("\n#\n") != std::string_view::npos;
}

void require_name(const TextTable& table, const Record& row, std::size_t column) {
  const Layout& layout = table.layout();
  const std::string_view name = row[column];
  // A header that lacks the weight's heading looks like one that lacks an index's.
  const bool is_weight = layout.has_index && !is_digits(name) && is_number(name) &&
                         !row.cells[column].quoted && layout.written_headings() < layout.width();
  const bool is_total = layout.kinds[column] == Layout::Kind::numbers && is_total_label(name);
  if (name.find_first_not_of("-<>=") == std::string_view::npos || starts_with_error_value(name) ||
      is_weight || is_total) {
    table.misfit(row, in_quotes(name) +
                          " is not the name of a node; a link is two nodes, and perhaps a weight");
  }
}

GraphText links_in(TextTable& table) {
  const Layout& layout = table.layout();
  const auto [source, target] = end_columns(table);
  GraphText graph{fmt::format("{} and {}", table.column_name(source), table.column_name(target))};
  std::map<std::string_view, std::size_t> uses;
  table.for_each_row([&, source = source, target = target](const Record& row) {
    for (const std::size_t column : {source, target}) {
      require_name(table, row, column);
      ++uses[row[column]];
    }
  });
  std::set<std::string_view> seen;
  table.for_each_row([&, source = source, target = target](const Record& row) {
    // As a link, "#core links" would be cut off from the map.
    if (row.marker() > 0 && uses[row[source]] + uses[row[target]] == 2 && uses.size() > 2) {
      table.pass_over("comment", row);
      return;
    }
    for (const std::size_t column : {source, target}) {
      if (seen.insert(row[column]).second) {
        graph.nodes.push_back({.id = row.cells[column].str(), .line = row.line});
      }
    }
    graph.edges.push_back({row.cells[source].str(), row.cells[target].str(), row.line});
  });
  table.note_lookalikes({source, target});
  // Where a decimal comma was taken for the separator, one end is words and the other digits.
  table.add_evidence(layout.kinds[source] == layout.kinds[target] ? 2 : 0);
  return graph;
}

}  // namespace

GraphText parse_edge_list(Text text, const TableOptions& options, Notes& notes) {
  if (is_tgf(text.content)) {
    throw BadInput(text.name + " is in the Trivial Graph Format; save it as GraphML or GML");
  }
  strip_frame(text);
  drop_market_preamble(text.content);
  drop_attributes(text.content);
  return read_table(
      text, options, edge_rules(), "give GraphML, GML, or lines of two nodes", notes, links_in,
      [](const GraphText& one, const GraphText& other) { return one.edges == other.edges; });
}

}  // namespace cachechain
