#pragma once

#include <map>
#include <string>
#include <string_view>

#include "src/documents/xml.hpp"

namespace cachechain {

// The text of each kind of document, as `as_plain_text` describes it. `name` is for refusals.

/// The XML files in an office document's zip, by their paths.
using DocumentParts = std::map<std::string, XmlNode>;

std::string text_of_word(const DocumentParts& parts);
std::string text_of_workbook(const DocumentParts& parts, const std::string& name);
std::string text_of_rtf(std::string_view bytes, const std::string& name);
std::string text_of_html(const XmlNode& root);

/// An equation's fraction on one line, as 1/3 or (a+b)/(c).
std::string inline_fraction(const std::string& numerator, const std::string& denominator);
/// A table cell's text on one line, with the tab that ends it.
std::string inline_cell(std::string text);

}  // namespace cachechain
