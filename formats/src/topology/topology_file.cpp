#include "formats/topology_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/spelling.hpp"
#include "src/topology/graph_text.hpp"

namespace cachechain {
namespace {

constexpr Footprint topology_footprint{.per_byte = 3, .per_line = 80};

struct NumberedGraph {
  std::vector<Topology::Router> routers;
  std::vector<Topology::Link> links;
};

NumberedGraph numbered(GraphText graph, const Text& text) {
  // Routing ties go to the lowest-numbered node, so ids that are numbers give the order.
  if (std::ranges::all_of(graph.nodes, is_digits, &GraphText::Node::id)) {
    std::ranges::stable_sort(graph.nodes, {}, [](const auto& node) {
      return std::pair(node.id.size(), std::string_view(node.id));
    });
  }
  std::map<std::string, std::size_t> number_of_id;
  std::map<std::string, std::size_t> uses_of_label;
  for (GraphText::Node& node : graph.nodes) {
    if (node.id.empty() || !number_of_id.try_emplace(node.id, number_of_id.size()).second) {
      throw BadInput(fmt::format("{}: the node id {} is empty or used twice", text.place(node.line),
                                 in_quotes(node.id)));
    }
    node.label = as_label(node.label);
    ++uses_of_label[node.label];
  }
  NumberedGraph result;
  for (const auto& [id, label, line] : graph.nodes) {
    const std::string shown = uses_of_label[label] > 1 ? fmt::format("{} ({})", label, id) : label;
    result.routers.push_back({label.empty() ? id : shown, id});
  }
  for (const GraphText::Edge& edge : graph.edges) {
    for (const std::string& id : {edge.source, edge.target}) {
      if (!number_of_id.contains(id)) {
        throw BadInput(fmt::format("{}: an edge ends at {}, which is not a node",
                                   text.place(edge.line), in_quotes(id)));
      }
    }
    result.links.emplace_back(number_of_id[edge.source], number_of_id[edge.target]);
  }
  return result;
}

/// For each router, whether it is in the largest connected component. Ties go to the first.
std::vector<bool> largest_part(const NumberedGraph& graph) {
  const std::size_t size = graph.routers.size();
  boost::disjoint_sets_with_storage<> parts(size);
  for (const auto& [a, b] : graph.links) {
    parts.union_set(a, b);
  }
  std::vector<std::size_t> part_of(size);
  std::vector<std::size_t> members(size);
  for (std::size_t router = 0; router < size; ++router) {
    ++members[part_of[router] = parts.find_set(router)];
  }
  const auto largest =
      std::ranges::max_element(part_of, {}, [&](std::size_t part) { return members[part]; });
  std::vector<bool> inside(size);
  for (std::size_t router = 0; router < size; ++router) {
    inside[router] = part_of[router] == *largest;
  }
  return inside;
}

NumberedGraph only(const NumberedGraph& graph, const std::vector<bool>& kept) {
  NumberedGraph part;
  std::vector<std::size_t> renumbered(kept.size());
  for (std::size_t router = 0; router < kept.size(); ++router) {
    if (kept[router]) {
      renumbered[router] = part.routers.size();
      part.routers.push_back(graph.routers[router]);
    }
  }
  for (const auto& [a, b] : graph.links) {
    if (kept[a]) {
      part.links.emplace_back(renumbered[a], renumbered[b]);
    }
  }
  return part;
}

NumberedGraph connected(NumberedGraph graph, bool largest_component, const Text& text,
                        Notes& notes) {
  const std::vector<bool> inside = largest_part(graph);
  const std::size_t outside = std::ranges::count(inside, false);
  if (outside == 0) {
    return graph;
  }
  const auto first = [&](bool wanted) {
    return in_quotes(graph.routers[std::ranges::find(inside, wanted) - inside.begin()].name);
  };
  if (!largest_component) {
    throw BadInput(format_message(
        "{}: the graph is disconnected: no path leads from {} to {}; add a link, or keep {} of its "
        "{} with {}; {} passes over a first line that is not a link",
        text.name, first(true), first(false), grouped(inside.size() - outside),
        counted(inside.size(), "node"), Remedy{"largest-component"}, Remedy{"header", "yes"}));
  }
  notes.emplace_back(fmt::format("{}: passed over {} outside the largest component, such as {}.",
                                 text.short_name, counted(outside, "node"), first(false)));
  return only(graph, inside);
}

}  // namespace

Topology read_topology(const Source& source, const TableOptions& options, bool largest_component,
                       Notes& notes) {
  Text text = read_text(source, topology_footprint);
  const Text names{text.name, text.short_name};
  Notes remarks;
  GraphText spelled;
  if (trimmed(text.content).starts_with('<')) {
    spelled = parse_graphml(text);
  } else if (is_gml(text.content) || lower_case(text.name).ends_with(".gml")) {
    spelled = parse_gml(text);
  } else {
    spelled = parse_edge_list(std::move(text), options, remarks);
  }
  const std::string form = spelled.form;
  NumberedGraph graph =
      connected(numbered(std::move(spelled), names), largest_component, names, remarks);
  const std::size_t given = graph.links.size();
  try {
    Topology topology(std::move(graph.routers), std::move(graph.links));
    const std::size_t links = topology.links().size();
    notes.emplace_back(fmt::format("{}: {} and {} from {}; the first is {}.", names.short_name,
                                   counted(topology.routers().size(), "router"),
                                   counted(links, "link"), form,
                                   in_quotes(topology.routers()[0].name)));
    if (links < given) {
      remarks.emplace_back(fmt::format("{}: passed over {} as repeats or loops.", names.short_name,
                                       counted(given - links, "link")));
    }
    notes.insert(notes.end(), remarks.begin(), remarks.end());
    return topology;
  } catch (const BadInput& problem) {
    throw BadInput(names.name + ": " + problem.message());
  }
}

}  // namespace cachechain
