#include "formats/output/page_json.hpp"

#include <array>

#include "base/overloaded.hpp"
#include "formats/output/json.hpp"
#include "src/output/passage.hpp"
#include "src/output/round_ticks.hpp"

namespace cachechain {
namespace {

Json json_of_passage(std::string_view passage) {
  // In the order of Span::Kind.
  constexpr std::array kinds{"words", "code", "formula", "display"};
  Json spans = Json::array();
  for (const auto& [kind, text] : spans_of(passage)) {
    const bool is_tex = kind == Span::Kind::formula || kind == Span::Kind::display;
    spans.push_back({{"kind", kinds.at(static_cast<int>(kind))},
                     {"text", is_tex ? tex_formula(text) : std::string(text)}});
  }
  return spans;
}

Json json_of_grid(const Document::Grid& grid) {
  std::vector<bool> numeric(grid.columns.size());
  for (std::size_t column = 0; column < numeric.size(); ++column) {
    numeric[column] = grid.is_numeric(column);
  }
  return {{"kind", "grid"}, {"columns", grid.columns}, {"numeric", numeric}, {"rows", grid.rows}};
}

Json json_of_block(const Document::Block& block) {
  const auto plain = [](const char* kind, const std::string& text) -> Json {
    return {{"kind", kind}, {"text", text}};
  };
  return std::visit(
      Overloaded{
          [&](const Document::Heading& heading) { return plain("heading", heading.text); },
          [&](const Document::Paragraph& paragraph) {
            return plain("paragraph", paragraph.message.text());
          },
          [](const Document::Passage& passage) -> Json {
            return {{"kind", "passage"},
                    {"spans", json_of_passage(passage.text)},
                    {"question", passage.question},
                    {"hint", json_of_passage(passage.hint)}};
          },
          [&](const Document::Listing& listing) { return plain("listing", listing.shown()); },
          [&](const Document::Field& field) { return plain("field", field.shown()); },
          [&](const Document::Link& link) { return plain("paragraph", link.shown()); },
          [](const Document::Grid& grid) { return json_of_grid(grid); },
          [](const Document::Figure& figure) -> Json {
            return {{"kind", "figure"}, {"text", figure.caption}, {"svg", figure.svg}};
          }},
      block);
}

Json json_of_axis(const Plot::Axis& axis,
                  const std::vector<std::pair<double, std::string>>& ticks) {
  return {{"label", axis.label},
          {"names", axis.names},
          {"logarithmic", axis.logarithmic},
          {"isWhole", axis.is_whole},
          {"ticks", ticks}};
}

Json json_of_panel(const Plot::Panel& panel) {
  // In the order of Plot::Series::Style.
  constexpr std::array styles{"curve", "line", "bars", "intervals", "band", "cells", "rings"};
  Json all_series = Json::array();
  for (const Plot::Series& series : panel.series) {
    all_series.push_back({{"name", series.name},
                          {"style", styles.at(static_cast<int>(series.style))},
                          {"look", series.look},
                          {"dashes", series.dashes},
                          {"points", series.points}});
  }
  return {{"x", json_of_axis(panel.x, round_ticks(panel))},
          {"y", json_of_axis(panel.y, {})},
          {"colourLabel", panel.colour_label},
          {"series", all_series},
          {"target", panel.target ? Json(*panel.target) : Json()}};
}

}  // namespace

Json json_of(const Document& document) {
  Json blocks = Json::array();
  for (const Document::Block& block : document.blocks) {
    blocks.push_back(json_of_block(block));
  }
  return {{"title", document.title}, {"blocks", blocks}};
}

Json json_of(const Plot& plot) {
  Json panels = Json::array();
  for (const Plot::Panel& panel : plot.panels) {
    panels.push_back(json_of_panel(panel));
  }
  return {{"title", plot.title},
          {"subtitle", plot.subtitle},
          {"cautions", plot.cautions},
          {"panels", panels}};
}

}  // namespace cachechain
