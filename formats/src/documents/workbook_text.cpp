// An .xlsx file is SpreadsheetML (ECMA-376, part 1): worksheets of rows of cells `c` with values
// `v`.

#include <fmt/format.h>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/documents.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"
#include "src/bytes/pieces.hpp"
#include "src/documents/document_forms.hpp"

namespace cachechain {
namespace {

std::vector<const XmlNode*> children_named(const XmlNode& parent, std::string_view name) {
  std::vector<const XmlNode*> found;
  for (const XmlNode& child : parent.children) {
    if (child.name == name) {
      found.push_back(&child);
    }
  }
  return found;
}

/// The text of a cell's string, which may have runs in several fonts.
std::string rich_text(const XmlNode& string) {
  std::string text = string["t"].all_text();
  for (const XmlNode* run : children_named(string, "r")) {
    text += (*run)["t"].all_text();
  }
  return text;
}

/// Whether a cell's number format shows a date. The built-in formats 14 to 22 do.
bool shows_date(const XmlNode& styles, const std::string& format_id) {
  for (const XmlNode* format : children_named(styles["numFmts"], "numFmt")) {
    if (format->attribute("numFmtId") == format_id) {
      const std::string code = lower_case(format->attribute("formatCode"));
      return code.find_first_of("dmy") != std::string::npos &&
             code.find_first_of("#?") == std::string::npos && code.find("0.") == std::string::npos;
    }
  }
  return format_id.size() == 2 && format_id >= "14" && format_id <= "22";
}

class Workbook {
 public:
  Workbook(const DocumentParts& parts, std::string name) : name_(std::move(name)) {
    if (const auto shared = parts.find("xl/sharedStrings.xml"); shared != parts.end()) {
      for (const XmlNode* string : children_named(shared->second, "si")) {
        strings_.push_back(rich_text(*string));
      }
    }
    if (const auto styles = parts.find("xl/styles.xml"); styles != parts.end()) {
      for (const XmlNode* style : children_named(styles->second["cellXfs"], "xf")) {
        is_date_style_.push_back(shows_date(styles->second, style->attribute("numFmtId")));
      }
    }
  }

  /// Empty if no cell is filled.
  std::string text_of(const XmlNode& worksheet) const {
    std::string text;
    for (const XmlNode* row : children_named(worksheet["sheetData"], "row")) {
      std::vector<std::string> cells;
      for (const XmlNode* cell : children_named(*row, "c")) {
        cells.resize(std::max(cells.size(), column_of(*cell)));
        cells.push_back(quoted_if_needed(value_of(*cell)));
        require_room(name_, text.size() + cells.size() * cells.back().size(), text.size());
      }
      text += joined(cells, "\t") + "\n";
    }
    return trimmed(text).empty() ? "" : text;
  }

 private:
  /// A cell's column, counted from 0, from its place such as AB12. A cell that does not give its
  /// place follows the one before.
  static std::size_t column_of(const XmlNode& cell) {
    std::size_t column = 0;
    for (const char letter : cell.attribute("r").substr(0, 3)) {
      if (letter >= 'A' && letter <= 'Z') {
        column = 26 * column + (letter - 'A' + 1);
      }
    }
    return std::max<std::size_t>(column, 1) - 1;
  }

  static std::string quoted_if_needed(const std::string& text) {
    return text.find_first_of("\t\n\r\"") == std::string::npos ? text : quoted_cell(text);
  }

  static std::size_t index_in(const std::string& text) {
    return is_digits(text) && text.size() < 10 ? std::stoul(text) : SIZE_MAX;
  }

  std::string value_of(const XmlNode& cell) const {
    const std::string type = cell.attribute("t");
    std::string value = cell["v"].all_text();
    if (type == "inlineStr") {
      return rich_text(cell["is"]);
    }
    if (type == "s") {
      if (index_in(value) >= strings_.size()) {
        throw BadInput(name_ + " is damaged: a cell refers to a text that the file lacks");
      }
      return strings_[index_in(value)];
    }
    if (value.empty()) {
      // A formula has no value until a spreadsheet program has worked it out.
      return cell["f"].all_text();
    }
    if (type == "b") {
      return value == "1" ? "TRUE" : "FALSE";
    }
    // A spreadsheet turns a typed 1/3 into a date, which it stores as a count of days.
    const std::size_t style = index_in(cell.attribute("s"));
    if (type == "d" || (style < is_date_style_.size() && is_date_style_[style] && type != "str")) {
      return date_in_workbook;
    }
    // Numbers are stored with 17 digits, as 0.36899999999999999.
    const std::optional<Number> number = type == "str" ? std::nullopt : try_number(value);
    return number && !is_digits(value) ? Number(number->value()).text() : value;
  }

  std::string name_;
  std::vector<std::string> strings_;
  std::vector<bool> is_date_style_;
};

}  // namespace

std::string text_of_workbook(const DocumentParts& parts, const std::string& name) {
  const Workbook workbook(parts, name);
  std::vector<std::string> filled;
  for (const auto& [path, part] : parts) {
    if (std::string text = workbook.text_of(part); !text.empty()) {
      filled.push_back(std::move(text));
    }
  }
  if (filled.size() > 1) {
    throw BadInput(fmt::format("{} has {} worksheets with data; save the right one as CSV", name,
                               filled.size()));
  }
  return filled.empty() ? "" : filled[0];
}

}  // namespace cachechain
