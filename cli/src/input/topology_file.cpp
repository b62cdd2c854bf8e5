#include "cli/src/input/topology_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/cells.hpp"
#include "cli/src/input/text_table.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

bool is_gml(const std::string& text) {
  const std::string lower = lower_case(text);
  for (std::size_t at = lower.find("graph"); at != std::string::npos;
       at = lower.find("graph", at + 1)) {
    const std::size_t next = lower.find_first_not_of(" \t\n", at + 5);
    if ((at == 0 || std::isspace(static_cast<unsigned char>(lower[at - 1])) != 0) &&
        next != std::string::npos && lower[next] == '[') {
      return true;
    }
  }
  return false;
}

// Names and headings are both words. A heading is a first row whose words occur nowhere else, and
// which also differs from the last row in length or kind, or has the usual headings.
bool is_heading(std::span<const TextTable::Row> rows) {
  static const std::set<std::string> usual{"source", "from",   "src", "node1", "node_1", "origem",
                                           "de",     "target", "to",  "dst",   "destino"};
  const std::vector<std::string>& first = rows.front().cells;
  const std::vector<std::string>& last = rows.back().cells;
  const bool occurs_again = std::ranges::any_of(rows.subspan(1), [&](const TextTable::Row& row) {
    const auto ends = std::span(row.cells).first(std::min<std::size_t>(row.cells.size(), 2));
    return std::ranges::count(ends, first[0]) > 0 ||
           (first.size() > 1 && std::ranges::count(ends, first[1]) > 0);
  });
  return !occurs_again && !looks_numeric(first[0]) &&
         (first.size() != 2 || !looks_numeric(first[1])) &&
         (first.size() != last.size() || looks_numeric(last[0]) ||
          usual.contains(lower_case(first[0])));
}

bool is_adjacency_matrix(std::span<const TextTable::Row> rows) {
  return rows.size() > 2 && std::ranges::all_of(rows, [&](const TextTable::Row& row) {
           return row.cells.size() == rows.size() &&
                  std::ranges::count(row.cells, "0") + std::ranges::count(row.cells, "1") ==
                      std::ssize(rows);
         });
}

GraphText parse_edge_list(const std::string& text, const std::string& name,
                          std::vector<std::string>& notes) {
  const TextTable table(text, name, {.is_data = [](const auto& /*cells*/) { return true; }});
  std::span<const TextTable::Row> rows = table.rows();
  std::size_t headed = 2;
  for (int passed = 0; passed < 5 && !rows.empty() && is_heading(rows);
       ++passed, rows = rows.subspan(1)) {
    notes.push_back(fmt::format("{}: passed over {} as a heading.", table.place(rows[0]),
                                in_quotes(joined(rows[0].cells, " "))));
    headed = rows[0].cells.size();
  }
  if (is_adjacency_matrix(rows)) {
    table.refuse(rows[0], "this is an adjacency matrix; list the links, two nodes a line");
  }
  GraphText graph;
  std::set<std::string> seen;
  for (const TextTable::Row& row : rows) {
    const std::vector<std::string>& cells = row.cells;
    const bool too_long = cells.size() > std::max<std::size_t>(headed, 2) &&
                          !cells[2].starts_with('{') &&
                          (cells.size() > 3 || !looks_numeric(cells[2]));
    if (cells.size() < 2 || cells[0].empty() || cells[1].empty() || too_long) {
      table.refuse(
          row,
          "a link is two nodes, and perhaps a weight; put a name with blanks in double quotes");
    }
    for (const std::string& id : std::span(cells).first(2)) {
      if (seen.insert(id).second) {
        graph.nodes.push_back({.id = id});
      }
    }
    graph.edges.push_back({cells[0], cells[1]});
  }
  return graph;
}

Topology topology_of(GraphText graph, const std::string& name) {
  // Routing ties go to the lowest-numbered node, so ids that are numbers give the order.
  const auto is_number = [](const GraphText::Node& node) {
    return node.id.find_first_not_of("0123456789") == std::string::npos;
  };
  if (std::ranges::all_of(graph.nodes, is_number)) {
    std::ranges::stable_sort(graph.nodes, {}, [](const auto& node) {
      return std::pair(node.id.size(), std::string_view(node.id));
    });
  }
  std::map<std::string, std::size_t> number_of_id;
  std::map<std::string, std::size_t> uses_of_label;
  for (const GraphText::Node& node : graph.nodes) {
    if (node.id.empty() || !number_of_id.try_emplace(node.id, number_of_id.size()).second) {
      throw BadInput(
          fmt::format("{}: the node id {} is empty or used twice", node.place, in_quotes(node.id)));
    }
    ++uses_of_label[node.label];
  }
  std::vector<Topology::Router> routers;
  for (const auto& [id, label, place] : graph.nodes) {
    const std::string shown = uses_of_label[label] > 1 ? fmt::format("{} ({})", label, id) : label;
    routers.push_back({label.empty() ? id : shown, id});
  }
  std::vector<Topology::Link> links;
  for (const GraphText::Edge& edge : graph.edges) {
    for (const std::string& id : {edge.source, edge.target}) {
      if (!number_of_id.contains(id)) {
        throw BadInput(
            fmt::format("{}: an edge ends at {}, which is no node", edge.place, in_quotes(id)));
      }
    }
    links.emplace_back(number_of_id[edge.source], number_of_id[edge.target]);
  }
  try {
    return {std::move(routers), std::move(links)};
  } catch (const BadInput& problem) {
    throw BadInput(name + ": " + problem.what());
  }
}

}  // namespace

Topology parse_topology(const std::string& text, const std::string& name,
                        std::vector<std::string>& notes) {
  if (trimmed(text).starts_with('<')) {
    return topology_of(parse_graphml(text, name), name);
  }
  const bool gml = is_gml(text) || lower_case(name).ends_with(".gml");
  return topology_of(gml ? parse_gml(text, name) : parse_edge_list(text, name, notes), name);
}

}  // namespace cachechain
