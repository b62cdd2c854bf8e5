#include <fmt/format.h>

#include <algorithm>

#include "base/overloaded.hpp"
#include "formats/output/markup.hpp"
#include "src/output/passage.hpp"

namespace cachechain {
namespace {

constexpr std::string_view page_style = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 66rem;
       margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.2; }
h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ccc; }
.scroll { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .5rem; text-align: left; white-space: nowrap; border-bottom: 1px solid #e4e4e4; }
th { border-bottom-color: #888; }
.wide { font-size: min(.62rem, .92vw); }
.wide th, .wide td { padding: .15em .3em; white-space: nowrap; }
p { max-width: 52rem; }
.number { text-align: right; }
.plain td { white-space: normal; overflow-wrap: normal; border: 0; vertical-align: top; }
pre { background: #f4f4f4; padding: .7rem; white-space: pre-wrap; font-size: .85rem; }
figure { margin: 1rem 0; }
figure svg { width: 100%; max-width: 52rem; height: auto; max-height: 52rem; }
figcaption { font-size: .85rem; color: #555; }
math { font-size: 1.1em; }
math[display] { margin: .6rem 0; overflow-x: auto; overflow-y: hidden; }
@page { margin: 18mm; }
@media print {
  body { font-size: 11pt; padding: 0; }
  h1, h2 { break-after: avoid; }
  p, pre, table, figure { break-inside: avoid; }
  .scroll { overflow: visible; }
  pre { font-size: 8pt; }
  figure svg { max-height: 11cm; }
  a { color: inherit; text-decoration: none; }
  a::after { content: ": " attr(href); }
}
@media screen and (max-width: 34rem) {
  body { padding: .6rem; }
  table, .wide { font-size: .7rem; }
  th, td { padding: .2rem; white-space: normal; overflow-wrap: normal; }
}
)";

/// A table with more columns is set in small type, and split into bands that fit the page.
constexpr std::size_t most_roomy_columns = 10;
constexpr std::size_t letters_in_a_band = 175;

std::string html_band(const Document::Grid& grid, const std::vector<std::size_t>& columns) {
  std::vector<std::string_view> alignment(grid.columns.size());
  for (const std::size_t c : columns) {
    alignment[c] = grid.is_numeric(c) ? R"( class="number")" : "";
  }
  const auto row_of_cells = [&](const std::vector<std::string>& cells, std::string_view tag) {
    std::string row = "<tr>";
    for (const std::size_t c : columns) {
      row += fmt::format("<{0}{1}>{2}</{0}>", tag, alignment[c], html_escaped(cells[c]));
    }
    return row + "</tr>\n";
  };
  const bool headed = !std::ranges::all_of(grid.columns, &std::string::empty);
  std::string rows = headed ? row_of_cells(grid.columns, "th") : "";
  std::ranges::for_each(grid.rows, [&](const auto& row) { rows += row_of_cells(row, "td"); });
  const char* kind = grid.columns.size() > most_roomy_columns ? R"( class="wide")" : "";
  return fmt::format("<div class=\"scroll\"><table{}>\n{}</table></div>\n",
                     headed ? kind : R"( class="plain")", rows);
}

std::string html_grid(const Document::Grid& grid) {
  std::vector<std::size_t> widths(grid.columns.size());
  for (std::size_t c = 0; c < widths.size() && widths.size() > most_roomy_columns; ++c) {
    widths[c] = grid.columns[c].size() + 1;
    for (const auto& row : grid.rows) {
      widths[c] = std::max(widths[c], row[c].size() + 1);
    }
  }
  std::string tables;
  for (const std::vector<std::size_t>& columns : bands_of(widths, letters_in_a_band)) {
    tables += html_band(grid, columns);
  }
  return tables;
}

std::string element(std::string_view tag, std::string_view text) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, html_escaped(text));
}

std::string html_passage(const Document::Passage& passage) {
  std::string html;
  for (const auto& [kind, part] : spans_of(passage.text)) {
    if (kind == Span::Kind::words) {
      html += html_escaped(part);
    } else if (kind == Span::Kind::code) {
      html += "<code>" + html_escaped(part) + "</code>";
    } else {
      html += mathml_formula(part, kind == Span::Kind::display);
    }
  }
  return "<p>" + html + "</p>\n";
}

}  // namespace

std::string html_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    escaped += std::string_view("&<>\"").find(c) != std::string_view::npos
                   ? fmt::format("&#{};", static_cast<int>(c))
                   : std::string(1, c);
  }
  return escaped;
}

std::string html_blocks(const Document& document) {
  std::string page;
  for (const Document::Block& block : document.blocks) {
    page += std::visit(
        Overloaded{[](const Document::Heading& heading) { return element("h2", heading.text); },
                   [](const Document::Paragraph& paragraph) {
                     return element("p", paragraph.message.text());
                   },
                   [](const Document::Passage& passage) { return html_passage(passage); },
                   [](const Document::Listing& listing) { return element("pre", listing.shown()); },
                   [](const Document::Field& field) { return element("p", field.shown()); },
                   [](const Document::Link& link) {
                     return fmt::format("<p><a href=\"{}\">{}</a></p>\n",
                                        html_escaped(link.address), html_escaped(link.text));
                   },
                   [](const Document::Grid& grid) { return html_grid(grid); },
                   [](const Document::Figure& figure) {
                     return fmt::format("<figure>\n{}{}</figure>\n", figure.svg,
                                        element("figcaption", figure.caption));
                   }},
        block);
  }
  return page;
}

std::string as_html(const Document& document) {
  const std::string head = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, "
      "initial-scale=1\">\n{}<style>{}</style>\n</head>\n<body>\n{}",
      element("title", document.title), page_style, element("h1", document.title));
  return head + html_blocks(document) + "</body>\n</html>\n";
}

}  // namespace cachechain
