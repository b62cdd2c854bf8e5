#include <fmt/format.h>

#include <boost/property_tree/xml_parser.hpp>
#include <sstream>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/topology_file.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

using Tree = boost::property_tree::ptree;

std::string attribute(const Tree& element, const std::string& name) {
  return element.get(Tree::path_type("<xmlattr>/" + name, '/'), "");
}

/// Without its namespace prefix.
std::string_view local_name(std::string_view tag) { return tag.substr(tag.find(':') + 1); }

// The parser recurses into each element, so nesting must be bounded before it starts.
void check_nesting(const std::string& text, const std::string& name) {
  std::size_t depth = 0;
  for (std::size_t at = text.find('<'); at != std::string::npos; at = text.find('<', at + 1)) {
    const std::size_t end = std::min(text.find_first_of("<>", at + 1), text.size());
    if (text[at + 1] == '/') {
      depth -= depth > 0 ? 1 : 0;
    } else if (text[at + 1] != '!' && text[at + 1] != '?' && text[end - 1] != '/' &&
               ++depth > 200) {
      throw BadInput(fmt::format("{}, line {}: elements are nested more than 200 deep", name,
                                 1 + std::count(text.begin(), text.begin() + at, '\n')));
    }
  }
}

void add_graph(const Tree& element, const std::string& label_key, const std::string& name,
               GraphText& graph) {
  for (const auto& [tag, child] : element) {
    if (local_name(tag) == "edge") {
      graph.edges.push_back({attribute(child, "source"), attribute(child, "target"),
                             fmt::format("{}, edge {}", name, graph.edges.size() + 1)});
    } else if (local_name(tag) == "hyperedge") {
      throw BadInput(name + ": a hyperedge is no link; use edges between two nodes");
    } else if (local_name(tag) == "node") {
      GraphText::Node& node = graph.nodes.emplace_back(GraphText::Node{
          attribute(child, "id"), "", fmt::format("{}, node {}", name, graph.nodes.size() + 1)});
      for (const auto& [inner_tag, inner] : child) {
        if (local_name(inner_tag) == "graph") {
          throw BadInput(fmt::format("{}: {} holds a graph of its own; flatten it", node.place,
                                     in_quotes(node.id)));
        }
        if (local_name(inner_tag) == "data" && attribute(inner, "key") == label_key) {
          node.label = trimmed(inner.data());
        }
      }
    }
  }
}

}  // namespace

GraphText parse_graphml(const std::string& text, const std::string& name) {
  check_nesting(text, name);
  Tree document;
  try {
    std::istringstream stream(text);
    read_xml(stream, document, boost::property_tree::xml_parser::no_comments);
  } catch (const boost::property_tree::xml_parser_error& problem) {
    throw BadInput(fmt::format("{}, line {}: this is not well-formed XML: {}", name, problem.line(),
                               problem.message()));
  }
  if (document.empty() || local_name(document.front().first) != "graphml") {
    throw BadInput(name + ", line 1: this is XML, but not GraphML");
  }
  GraphText graph;
  std::string label_key = "label";
  for (const auto& [tag, child] : document.front().second) {
    const std::string meaning = lower_case(attribute(child, "attr.name"));
    if (local_name(tag) == "key" && attribute(child, "for") == "node" &&
        (meaning == "label" || (meaning == "name" && label_key == "label"))) {
      label_key = attribute(child, "id");
    } else if (local_name(tag) == "graph") {
      add_graph(child, label_key, name, graph);
    }
  }
  return graph;
}

}  // namespace cachechain
