#include <algorithm>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/documents/document_forms.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Vocabulary unseen_elements("head script style svg annotation del s strike");
constexpr Vocabulary line_elements("p div br hr li tr pre blockquote h1 h2 h3 h4 h5 h6");

/// The label that a browser puts before an item of an <ol>, as "b) " for the second under type="a".
std::string item_label(const XmlNode& list, const XmlNode& item, std::size_t place) {
  const std::string start = list.attribute("start");
  const std::size_t count = place + (is_digits(start) && start.size() < 3 ? std::stoul(start) : 1);
  const std::string style = lower_case(list.attribute("style"));
  const std::string type = lower_case(list.attribute("type"));
  if ((type == "a" || style.find("-alpha") != std::string::npos) && count >= 1 && count <= 26) {
    return std::string(1, static_cast<char>('a' + count - 1)) + ") ";
  }
  // A number would stand before an answer as a second one, so only an item that has its own list of
  // questions gets it, as their heading.
  return item["ol"].exists() ? std::to_string(count) + ".\n" : "";
}

std::string shown_text(const XmlNode& node, bool keeps_lines) {
  if (!node.exists()) {
    std::string text = node.text;
    if (!keeps_lines) {
      std::ranges::replace(text, '\n', ' ');
    }
    return text;
  }
  if (unseen_elements.lists(node.name)) {
    return "";
  }
  std::vector<std::string> operands;
  std::string text;
  for (const XmlNode& child : node.children) {
    std::string part = shown_text(child, keeps_lines || node.name == "pre");
    if (node.name == "ol" && child.name == "li") {
      part = "\n" + item_label(node, child, operands.size()) + std::string(trimmed(part)) + "\n";
    }
    text += part;
    if (child.exists()) {
      operands.push_back(part);
    }
  }
  if (node.name == "mfrac" && operands.size() == 2) {
    return inline_fraction(operands[0], operands[1]);
  }
  if ((node.name == "msup" || node.name == "msub") && operands.size() == 2) {
    return operands[0] + (node.name == "msup" ? "^" : "_") + operands[1];
  }
  if (node.name == "sup" || node.name == "sub") {
    return (node.name == "sup" ? "^" : "_") + text;
  }
  if (node.name == "msqrt") {
    return "√(" + text + ")";
  }
  if (node.name == "td" || node.name == "th") {
    return inline_cell(text);
  }
  return line_elements.lists(node.name) ? "\n" + text + "\n" : text;
}

}  // namespace

std::string text_of_html(const XmlNode& root) { return shown_text(root, false); }

}  // namespace cachechain
