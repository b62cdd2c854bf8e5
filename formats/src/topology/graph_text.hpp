#pragma once

#include <string>
#include <vector>

#include "formats/table_options.hpp"
#include "formats/text_source.hpp"

namespace cachechain {

/// A graph as a file spells it.
struct GraphText {
  struct Node {
    std::string id;
    std::string label;
    std::size_t line = 0;
  };
  struct Edge {
    std::string source;
    std::string target;
    std::size_t line = 0;

    bool operator==(const Edge&) const = default;
  };

  /// As "GraphML", for saying what was read.
  std::string form;
  std::vector<Node> nodes;
  std::vector<Edge> edges;
};

GraphText parse_graphml(const Text& text);
/// The character that HTML calls by a name such as "atilde"; 0 if there is none.
char32_t html_entity(const std::string& name);
bool is_gml(std::string_view text);
GraphText parse_gml(const Text& text);
GraphText parse_edge_list(Text text, const TableOptions& options, Notes& notes);

}  // namespace cachechain
