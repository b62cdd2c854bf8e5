#include "formats/documents.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/text_source.hpp"
#include "src/bytes/pieces.hpp"
#include "src/documents/document_forms.hpp"
#include "src/tables/numbers.hpp"

namespace cachechain {
namespace {

/// Markup takes about 50 times its size in memory, once it is a tree.
constexpr std::size_t largest_markup = 20'000'000;
/// RTF holds its pictures as text.
constexpr std::size_t largest_rtf = 100'000'000;

bool holds_document_text(const std::string& path) {
  return path == "word/document.xml" || path == "word/numbering.xml" ||
         path == "xl/sharedStrings.xml" || path == "xl/styles.xml" ||
         (path.starts_with("xl/worksheets/") && path.ends_with(".xml"));
}

std::string text_of_office_document(const Source& source) {
  const std::string name = source.name();
  DocumentParts parts;
  std::size_t size = 0;
  for_each_member(stored_bytes(source), name, [&](const std::string& path, const Pieces& bytes) {
    if (holds_document_text(path)) {
      const std::string xml = whole_of(bytes, largest_markup, "the text in " + name);
      size += xml.size();
      require_room(name, size, 50.0 * size);
      parts[path] = parse_xml(xml, name);
    }
    return true;
  });
  if (parts.contains("word/document.xml")) {
    return text_of_word(parts);
  }
  if (std::ranges::any_of(parts, [](const auto& part) { return part.first.starts_with("xl/"); })) {
    return text_of_workbook(parts, name);
  }
  throw BadInput(name +
                 " is a kind of office document that cannot be read; save it as .docx, .xlsx, CSV "
                 "or plain text");
}

bool is_html(const Source& source, std::string_view opening) {
  const std::string ending = lower_case(source.path.extension().string());
  const std::string start = lower_case(trimmed(opening).substr(0, 14));
  return ending == ".html" || ending == ".htm" || start == "<!doctype html" ||
         start.starts_with("<html");
}

Source with_text(const Source& source, std::string text) {
  return {source.path, std::make_shared<const std::string>(std::move(text))};
}

}  // namespace

std::string inline_fraction(const std::string& numerator, const std::string& denominator) {
  if (is_number(trimmed(numerator)) && is_number(trimmed(denominator))) {
    // The brackets keep a mixed number such as 1 1/2 from being read as 11/2.
    return "(" + numerator + "/" + denominator + ")";
  }
  return "(" + numerator + ")/(" + denominator + ")";
}

std::string inline_cell(std::string text) {
  std::ranges::replace_if(text, [](char c) { return c == '\n' || c == '\t'; }, ' ');
  return std::string(trimmed(text)) + '\t';
}

Source as_plain_text(const Source& source) {
  Source whole = source.is_pipe() && !source.bytes ? source.held() : source;
  Pieces pieces = stored_bytes(whole);
  const std::string opening = peek(pieces);
  if (opening.starts_with("{\\rtf")) {
    return with_text(whole, text_of_rtf(whole_of(pieces, largest_rtf, whole.name()), whole.name()));
  }
  if (zip_kind_of(whole) == ZipKind::document) {
    return with_text(whole, text_of_office_document(whole));
  }
  if (!opening.empty() && is_html(whole, opening)) {
    const Text html = read_text(whole, {.per_byte = 50}, Tidying::none);
    return with_text(whole, text_of_html(parse_html(html.content, html.name)));
  }
  return whole;
}

}  // namespace cachechain
