#include "formats/output/chain_diagram.hpp"

#include <fmt/format.h>

#include <map>

#include "formats/output/markup.hpp"
#include "formats/output/plot.hpp"
#include "src/output/diagram_layout.hpp"

namespace cachechain {
namespace {

std::string caption_of(const ChainReport& chain, const DiagramLayout& layout) {
  const std::string weight = chain.continuous ? "rate" : "probability";
  const std::string cause =
      chain.causes.empty()
          ? ""
          : std::string(chain.continuous ? "the event" : "the request") + " that causes it, and ";
  return fmt::format("{} {}its {}.",
                     layout.has_room_for_labels ? "Each arrow has" : "Point at an arrow to see",
                     cause, weight);
}

/// A colour for each cause. Empty if the causes are unknown or too many to tell apart.
std::map<std::string, const char*> colours_of_causes(const DiagramLayout& layout) {
  std::map<std::string, const char*> colours;
  for (const DiagramLayout::Arrow& arrow : layout.arrows) {
    colours.emplace(arrow.cause, nullptr);
  }
  if (colours.contains("") || colours.size() > plot_colours.size()) {
    colours.clear();
  }
  for (std::size_t next = 0; auto& [cause, colour] : colours) {
    colour = plot_colours.at(next++);
  }
  return colours;
}

std::string svg_diagram(const ChainReport& chain, const DiagramLayout& layout) {
  const auto point = [](DiagramLayout::Spot spot) {
    return fmt::format("{:.0f} {:.0f}", spot.real(), spot.imag());
  };
  const auto text = [](DiagramLayout::Spot spot, const std::string& words,
                       const std::string& style) {
    return fmt::format("<text x=\"{:.0f}\" y=\"{:.0f}\"{}>{}</text>\n", spot.real(),
                       spot.imag() + 4, style, html_escaped(words));
  };
  const std::map<std::string, const char*> colours = colours_of_causes(layout);
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{:.0f}" height="{:.0f}" viewBox="{} {}" )"
      R"(style="background:#fff" font-family="sans-serif" font-size="13" text-anchor="middle">)"
      R"(<marker id="tip" markerWidth="10" markerHeight="8" refX="9" refY="4" orient="auto" markerUnits="userSpaceOnUse">)"
      R"(<path d="M0 0L10 4L0 8z" fill="#555"/></marker>)"
      "\n",
      2 * layout.size.real(), 2 * layout.size.imag(), point(-layout.size),
      point(2.0 * layout.size));
  std::string labels;
  for (const auto& [from, to, cause, label, curve, label_spot] : layout.arrows) {
    svg += fmt::format(
        R"svg(<path d="M{}C{} {} {}" fill="none" stroke="{}" stroke-width="1.4" marker-end="url(#tip)"><title>{}</title></path>)svg"
        "\n",
        point(curve[0]), point(curve[1]), point(curve[2]), point(curve[3]),
        colours.empty() ? "#555" : colours.at(cause), html_escaped(label));
    labels += text(label_spot, label, R"( stroke="#fff" stroke-width="6" paint-order="stroke")");
  }
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    const DiagramLayout::Spot spot = layout.states[state];
    svg += fmt::format(
        R"(<ellipse cx="{:.0f}" cy="{:.0f}" rx="{:.0f}" ry="{:.0f}" fill="#deebf7" stroke="#0072B2"/>{})",
        spot.real(), spot.imag(), layout.state_size.real(), layout.state_size.imag(),
        text(spot, chain.labels[state], ""));
  }
  std::string legend;
  for (DiagramLayout::Spot spot = -layout.size; const auto& [cause, colour] : colours) {
    spot += DiagramLayout::Spot(0, 24);
    legend += text(
        spot, fmt::format("— {}", cause),
        fmt::format(R"( text-anchor="start" font-size="18" font-weight="bold" fill="{}")", colour));
  }
  return svg + (layout.has_room_for_labels ? labels : legend) + "</svg>\n";
}

std::string tikz_diagram(const ChainReport& chain, const DiagramLayout& layout) {
  const auto point = [](DiagramLayout::Spot spot) {
    return fmt::format("({:.0f},{:.0f})", spot.real(), spot.imag());
  };
  std::string tikz = "\\begin{tikzpicture}[x=0.19mm, y=-0.19mm, >=stealth, font=\\footnotesize]\n";
  std::string labels;
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    tikz += fmt::format("\\draw {} ellipse ({:.0f} and {:.0f}) node {{{}}};\n",
                        point(layout.states[state]), layout.state_size.real(),
                        layout.state_size.imag(), latex_escaped(chain.labels[state]));
  }
  for (const auto& [from, to, cause, label, curve, label_spot] : layout.arrows) {
    tikz += fmt::format("\\draw[->] {} .. controls {} and {} .. {};\n", point(curve[0]),
                        point(curve[1]), point(curve[2]), point(curve[3]));
    labels += fmt::format("\\node[fill=white, inner sep=1pt, font=\\scriptsize] at {} {{{}}};\n",
                          point(label_spot), latex_escaped(label));
  }
  return tikz + labels + "\\end{tikzpicture}";
}

std::string mermaid_diagram(const ChainReport& chain, const DiagramLayout& layout) {
  std::string mermaid = "flowchart LR\n";
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    mermaid += fmt::format("  s{}((\"{}\"))\n", state, html_escaped(chain.labels[state]));
  }
  for (const DiagramLayout::Arrow& arrow : layout.arrows) {
    mermaid += fmt::format("  s{} -->|\"{}\"| s{}\n", arrow.from, arrow.label, arrow.to);
  }
  return mermaid;
}

}  // namespace

Document::Figure diagram_of(const ChainReport& chain) {
  const DiagramLayout layout = lay_out_diagram(chain);
  return {caption_of(chain, layout), svg_diagram(chain, layout), tikz_diagram(chain, layout),
          mermaid_diagram(chain, layout)};
}

std::string cause_of(const ChainReport& chain, std::size_t transition) {
  return chain.causes.empty() ? "" : chain.causes[transition];
}

std::string arrow_label(const std::string& cause, const ChainReport::Entry& weight, int digits) {
  return (cause.empty() ? "" : cause + ": ") +
         (weight.fraction.empty() ? fmt::format("{:.{}g}", weight.value, digits) : weight.fraction);
}

}  // namespace cachechain
