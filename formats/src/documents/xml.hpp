#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace cachechain {

/// An element of XML or HTML, or a run of text. Names lack their namespace's prefix.
struct XmlNode {
  /// Empty for text.
  std::string name;
  std::string text;
  std::map<std::string, std::string> attributes;
  std::vector<XmlNode> children;

  /// The first child of that name, or else an empty node.
  const XmlNode& operator[](std::string_view child) const {
    static const XmlNode none;
    const auto found = std::ranges::find(children, child, &XmlNode::name);
    return found == children.end() ? none : *found;
  }
  bool exists() const { return !name.empty(); }
  /// Empty if the element lacks it.
  std::string attribute(const std::string& key) const {
    return attributes.contains(key) ? attributes.at(key) : "";
  }
  /// The text in it, at any depth.
  std::string all_text() const {
    std::string all = text;
    for (const XmlNode& child : children) {
      all += child.all_text();
    }
    return all;
  }
};

/// The root element. Nothing is fetched, and entities that the file declares are left out. Throws
/// BadInput if the XML is not well-formed.
XmlNode parse_xml(std::string_view bytes, const std::string& name);
/// The same for HTML in UTF-8, however careless it is.
XmlNode parse_html(std::string_view text, const std::string& name);

}  // namespace cachechain
