#pragma once

#include <string>
#include <vector>

#include "cachechain/models/topology.hpp"

namespace cachechain {

/// GraphML, GML or an edge list, told apart by their text. Directions and weights are ignored.
Topology parse_topology(const std::string& text, const std::string& name,
                        std::vector<std::string>& notes);

/// A graph as a file spells it.
struct GraphText {
  struct Node {
    std::string id;
    std::string label;
    /// Where it stands, for complaints.
    std::string place;
  };
  struct Edge {
    std::string source;
    std::string target;
    std::string place;
  };

  std::vector<Node> nodes;
  std::vector<Edge> edges;
};

GraphText parse_graphml(const std::string& text, const std::string& name);
GraphText parse_gml(const std::string& text, const std::string& name);

}  // namespace cachechain
