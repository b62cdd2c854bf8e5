#pragma once

#include <functional>
#include <map>

#include "formats/output/document.hpp"
#include "formats/output/json_fwd.hpp"
#include "formats/output/plot.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// The formats that every verb has. The first is the default.
const std::vector<std::string>& common_formats();

/// `format` is "table", "latex" or "markdown".
std::string document_as(const std::string& format, const Document& document);

/// A result in each of its forms. Only the one that is wanted is made, perhaps after the verb has
/// returned, so they refer only to the invocation and to what the front keeps.
struct Views {
  std::function<Document()> document;
  std::function<Json()> json;
  std::function<Table()> table;
  /// With the metrics and the kind that these settings ask for. Empty if the verb has no plot.
  std::function<Plot(const Settings&)> plot;
  /// By format: texts that are not made from `document`, `json` or `table`, such as a chain's
  /// "svg".
  std::map<std::string, std::function<std::string()>> exports;
  /// The notes in the JSON that the front is not told, since the document shows them.
  Notes remarks;

  std::string text(const std::string& format) const;
};

}  // namespace cachechain
