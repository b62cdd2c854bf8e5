#include "src/documents/xml.hpp"

#include <libxml/HTMLparser.h>
#include <libxml/parser.h>

#include <memory>

#include "cachechain/base/errors.hpp"
#include "src/libraries/system/libxml.hpp"

namespace cachechain {
namespace {

constexpr int quiet_and_offline = XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING;
/// Readers walk the tree by recursion, and libxml2 does not limit the depth of HTML.
constexpr int deepest_xml = 256;

std::string string_of(const xmlChar* text) { return std::string(view_of_xml(text)); }

XmlNode copy_of(const xmlNode& element, int depth, const std::string& name) {
  if (depth > deepest_xml) {
    throw BadInput(name + " is damaged: its elements are nested too deeply");
  }
  XmlNode node{.name = string_of(element.name)};
  for (const xmlAttr* each = element.properties; each != nullptr; each = each->next) {
    const bool is_plain_text = each->children != nullptr && each->children->type == XML_TEXT_NODE;
    node.attributes[string_of(each->name)] =
        is_plain_text ? string_of(each->children->content) : "";
  }
  for (const xmlNode* child = element.children; child != nullptr; child = child->next) {
    if (child->type == XML_ELEMENT_NODE) {
      node.children.push_back(copy_of(*child, depth + 1, name));
    } else if (child->type == XML_TEXT_NODE || child->type == XML_CDATA_SECTION_NODE) {
      node.children.push_back({.text = string_of(child->content)});
    }
  }
  return node;
}

template <class Parse>
XmlNode root_from(Parse parse, const std::string& name) {
  prepare_libxml();
  const std::unique_ptr<xmlDoc, decltype(&xmlFreeDoc)> document(parse(), xmlFreeDoc);
  const xmlNode* root = document ? xmlDocGetRootElement(document.get()) : nullptr;
  if (root == nullptr) {
    throw BadInput(name + " is truncated or damaged; save it again, or as plain text");
  }
  return copy_of(*root, 0, name);
}

}  // namespace

XmlNode parse_xml(std::string_view bytes, const std::string& name) {
  return root_from(
      [&] {
        return xmlReadMemory(bytes.data(), bytes.size(), nullptr, nullptr, quiet_and_offline);
      },
      name);
}

XmlNode parse_html(std::string_view text, const std::string& name) {
  return root_from(
      [&] {
        return htmlReadMemory(text.data(), text.size(), nullptr, "UTF-8",
                              quiet_and_offline | HTML_PARSE_IGNORE_ENC);
      },
      name);
}

}  // namespace cachechain
