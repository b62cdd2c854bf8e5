// A .docx file is WordprocessingML (ECMA-376, part 1): paragraphs `p` of runs `r` of text `t`.

#include <array>
#include <set>

#include "formats/spelling.hpp"
#include "src/documents/document_forms.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

/// Tracked deletions, the second copy of a drawing, and a paragraph's settings.
constexpr Vocabulary unseen_word_elements("del moveFrom Fallback pPr");

int small_value_of(const XmlNode& setting, int otherwise) {
  const std::string value = setting.attribute("val");
  return is_digits(value) && value.size() < 5 ? std::stoi(value) : otherwise;
}

bool is_switched_on(const XmlNode& setting) {
  const std::string value = setting.attribute("val");
  return setting.exists() && value != "0" && value != "false" && value != "off";
}

const XmlNode& child_with(const XmlNode& parent, std::string_view name, const std::string& key,
                          const std::string& value) {
  static const XmlNode none;
  const auto found = std::ranges::find_if(parent.children, [&](const XmlNode& child) {
    return child.name == name && child.attribute(key) == value;
  });
  return found == parent.children.end() ? none : *found;
}

/// Word turns a typed "a)" into a list, whose labels are in no paragraph's text. This counts them.
class ListLabels {
 public:
  explicit ListLabels(const XmlNode& numbering) : numbering_(numbering) {}

  /// The label of the next paragraph that has these list settings, with a blank after it.
  std::string next(const XmlNode& settings) {
    const std::string id = settings["numId"].attribute("val");
    const XmlNode& list = child_with(numbering_, "num", "numId", id);
    const std::string style_id = list["abstractNumId"].attribute("val");
    const XmlNode& style = child_with(numbering_, "abstractNum", "abstractNumId", style_id);
    const int depth = small_value_of(settings["ilvl"], 0);
    if (!style.exists() || depth >= most_depths) {
      return "";
    }
    // Lists of one style count on from each other, unless one says that it starts anew.
    Counts& counts = counts_[style_id];
    const XmlNode& restart =
        child_with(list, "lvlOverride", "ilvl", std::to_string(depth))["startOverride"];
    if (started_.insert({id, depth}).second && restart.exists()) {
      counts.at(depth) = small_value_of(restart, 1);
    } else if (counts.at(depth) == 0) {
      counts.at(depth) = small_value_of(level_of(style, depth)["start"], 1);
    } else {
      ++counts.at(depth);
    }
    std::fill(counts.begin() + depth + 1, counts.end(), 0);
    return spelled(style, depth, counts);
  }

 private:
  static constexpr int most_depths = 9;
  using Counts = std::array<int, most_depths>;

  static const XmlNode& level_of(const XmlNode& style, int depth) {
    return child_with(style, "lvl", "ilvl", std::to_string(depth));
  }

  /// In a level's pattern, as "%1.%2)", each %N is the count at depth N. Bullets and Roman numerals
  /// give no label.
  static std::string spelled(const XmlNode& style, int depth, const Counts& counts) {
    std::string label = level_of(style, depth)["lvlText"].attribute("val");
    if (label.find('%') == std::string::npos) {
      return "";
    }
    for (int above = 0; above <= depth; ++above) {
      const std::size_t at = label.find("%" + std::to_string(above + 1));
      const std::string format = level_of(style, above)["numFmt"].attribute("val");
      const int count = counts.at(above);
      if (at == std::string::npos) {
        continue;
      }
      if (format == "decimal") {
        label.replace(at, 2, std::to_string(count));
      } else if (format.ends_with("Letter") && count >= 1 && count <= 26) {
        label.replace(at, 2, 1, static_cast<char>('a' + count - 1));
      } else {
        return "";
      }
    }
    return label + " ";
  }

  const XmlNode& numbering_;
  std::map<std::string, Counts> counts_;
  std::set<std::pair<std::string, int>> started_;
};

class WordText {
 public:
  explicit WordText(const XmlNode& numbering) : labels_(numbering) {}

  std::string of(const XmlNode& node) {
    const std::string& name = node.name;
    if (unseen_word_elements.lists(name)) {
      return "";
    }
    if (name == "t") {
      return node.all_text();
    }
    if (name == "p") {
      const std::string label = labels_.next(node["pPr"]["numPr"]);
      return label + inside(node) + "\n";
    }
    if (name == "r") {
      return of_run(node);
    }
    if (name == "tc") {
      // A cell with several paragraphs may hold several answers, each on its own line.
      const bool has_lines = std::ranges::count(node.children, "p", &XmlNode::name) > 1;
      return has_lines ? inside(node) : inline_cell(inside(node));
    }
    if (name == "f") {
      const std::string numerator = inside(node["num"]);
      return inline_fraction(numerator, inside(node["den"]));
    }
    // A bar over a digit, a sum or a matrix cannot be written on one line, and changes the number.
    if (Vocabulary("bar acc groupChr nary m limLow limUpp sym").lists(name)) {
      return "\uFFFD" + inside(node);
    }
    if (name == "d") {
      return "(" + inside(node) + ")";
    }
    static const std::map<std::string, std::string> signs{
        {"tab", "\t"}, {"br", "\n"}, {"cr", "\n"}, {"tr", "\n"},          {"tbl", "\n"},
        {"sup", "^"},  {"sub", "_"}, {"rad", "√"}, {"noBreakHyphen", "-"}};
    const std::string text = (signs.contains(name) ? signs.at(name) : "") + inside(node);
    return name == "tbl" ? text + "\n" : text;
  }

 private:
  std::string inside(const XmlNode& node) {
    std::string text;
    for (const XmlNode& child : node.children) {
      text += of(child);
    }
    return text;
  }

  std::string of_run(const XmlNode& run) {
    const XmlNode& look = run["rPr"];
    if (is_switched_on(look["strike"]) || is_switched_on(look["dstrike"]) ||
        is_switched_on(look["vanish"])) {
      return "";
    }
    const std::string height = look["vertAlign"].attribute("val");
    if (height == "superscript" || height == "subscript") {
      return (height == "superscript" ? "^" : "_") + inside(run);
    }
    return inside(run);
  }

  ListLabels labels_;
};

}  // namespace

std::string text_of_word(const DocumentParts& parts) {
  const XmlNode no_lists;
  const auto numbering = parts.find("word/numbering.xml");
  return WordText(numbering == parts.end() ? no_lists : numbering->second)
      .of(parts.at("word/document.xml"));
}

}  // namespace cachechain
