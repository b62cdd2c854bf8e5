#include "study/views.hpp"

#include "formats/output/csv.hpp"
#include "formats/output/json.hpp"
#include "formats/output/markup.hpp"

namespace cachechain {

const std::vector<std::string>& common_formats() {
  static const std::vector<std::string> formats{"table", "json", "csv", "latex", "markdown"};
  return formats;
}

std::string document_as(const std::string& format, const Document& document) {
  if (format == "markdown") {
    return as_markdown(document);
  }
  return format == "latex" ? as_latex(document) : as_text(document);
}

std::string Views::text(const std::string& format) const {
  if (exports.contains(format)) {
    return exports.at(format)();
  }
  if (format == "json") {
    return json_text(json());
  }
  return format == "csv" ? as_csv(table()) : document_as(format, document());
}

}  // namespace cachechain
