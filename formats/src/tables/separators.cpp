
#include <algorithm>
#include <array>
#include <cctype>

#include "base/text.hpp"
#include "src/tables/dialects.hpp"

namespace cachechain {
namespace {

/// From the least to the most likely to be part of a value.
constexpr std::array<std::pair<char, const char*>, 6> usual_separators{
    {{'\t', "tab"},
     {';', "semicolon"},
     {'|', "bar"},
     {',', "comma"},
     {separators::blanks, "space"},
     {separators::none, "none"}}};

/// How firmly a table's shape points to its separator. A firmer one rules the others out even if
/// the file then breaks it, since a damaged file often fits a looser reading.
enum class Firmness { open, headed_blanks, headed_commas, rare_sign };

Firmness firmness_of(const Layout& layout) {
  const bool headed = layout.has_sure_header;
  if (layout.separator == ',') {
    return headed ? Firmness::headed_commas : Firmness::open;
  }
  if (!layout.is_delimited()) {
    return headed && layout.header->line == layout.sample.front().line - 1 ? Firmness::headed_blanks
                                                                           : Firmness::open;
  }
  return headed || layout.count_of(Layout::Kind::numbers) > 0 ? Firmness::rare_sign
                                                              : Firmness::open;
}

bool stays_in_question(const Layout& layout, const Layout& firmest) {
  const Firmness own = firmness_of(layout);
  // Tabs that only align the columns are blanks like any other.
  const bool aligned = firmest.separator == '\t' && layout.separator == separators::blanks;
  const bool header_disagrees = own == Firmness::headed_commas && !firmest.has_sure_header;
  // Without a header, a sign that misses some rows may be part of the names in the others.
  const bool divides_more = !firmest.has_sure_header && layout.divided > firmest.divided;
  return own == firmness_of(firmest) || divides_more || aligned || header_disagrees;
}

}  // namespace

char separator_named(const std::string& name) {
  if (name.size() == 1 && name != "\"" && std::isalnum(static_cast<unsigned char>(name[0])) == 0 &&
      name[0] > 0) {
    return name[0];
  }
  if (std::ranges::none_of(name, [](unsigned char c) { return std::isalpha(c) != 0; })) {
    throw BadInput(in_quotes(name) +
                   " is neither a single character nor a name such as tab or space");
  }
  std::vector<std::string> names(usual_separators.size());
  std::ranges::transform(usual_separators, names.begin(), [](auto usual) { return usual.second; });
  return name == "\\t" ? '\t' : usual_separators.at(choose("separator", name, names)).first;
}

std::string separator_name(char separator) {
  const auto usual =
      std::ranges::find(usual_separators, separator, [](auto pair) { return pair.first; });
  return usual != usual_separators.end() ? usual->second : std::string(1, separator);
}

std::vector<Layout> likely_layouts(const Text& text, const TableOptions& options,
                                   const TableRules& rules) {
  std::vector<Layout> layouts;
  const std::optional<char> named = text.separator ? text.separator : options.separator;
  if (const auto given = named ? named : declared_separator(text.content)) {
    layouts.push_back(survey(text, *given, options, rules));
    return layouts;
  }
  std::size_t most_divided = 0;
  for (const auto& [separator, name] : usual_separators) {
    const bool occurs =
        text.content.find(separator) != std::string::npos ||
        (separator == separators::blanks && text.content.find('\t') != std::string::npos);
    if (separator == separators::none || !occurs) {
      continue;
    }
    Layout layout = survey(text, separator, options, rules);
    // A header with nothing below it is no list of one id.
    if (rules.lists_ids && layout.has_sure_header && layout.sample.empty()) {
      return {layout};
    }
    if (2 * layout.divided > layout.lines && !layout.sample.empty() &&
        (!rules.has_columns || rules.has_columns(layout))) {
      most_divided = std::max(most_divided, layout.divided);
      layouts.push_back(std::move(layout));
    }
  }
  // Any line is an id, so a list of them is only what is left when there are no columns.
  if (layouts.empty() || !rules.lists_ids) {
    Layout lone = survey(text, separators::none, options, rules);
    if (layouts.empty() || (lone.count_of(Layout::Kind::numbers) > 0 && !lone.sample.empty())) {
      lone.divided = std::ranges::count_if(lone.sample, rules.could_be_row);
      most_divided = std::max(most_divided, lone.divided);
      layouts.push_back(std::move(lone));
    }
  }
  // A separator in the last lines alone does not make titles of the others.
  std::erase_if(layouts, [&](const Layout& layout) {
    return layout.separator != separators::none && 2 * layout.divided <= most_divided;
  });
  // A header that another of these signs would divide decides nothing between them.
  for (Layout& layout : layouts) {
    layout.has_sure_header &= std::ranges::none_of(layouts, [&](const Layout& rival) {
      return &rival != &layout && rival.is_delimited() && layout.header &&
             record_in(layout.header->text, rival.separator, 0).cells.size() > 1;
    });
  }
  std::ranges::stable_sort(layouts, std::greater(), firmness_of);
  layouts.erase(std::remove_if(layouts.begin() + 1, layouts.end(),
                               [&](const Layout& layout) {
                                 return !stays_in_question(layout, layouts.front());
                               }),
                layouts.end());
  return layouts;
}

}  // namespace cachechain
