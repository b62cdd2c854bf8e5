#include "formats/output/chain_diagram.hpp"

#include <fmt/format.h>

#include <optional>
#include <set>

#include "formats/output/markup.hpp"
#include "src/output/diagram_layout.hpp"

namespace cachechain {
namespace {

using DiagramArrow = DiagramLayout::Arrow;

/// Whether the arrow is drawn strongly and labelled, on paper or before a reader points anywhere.
bool stands_out(const DiagramArrow& arrow, const DiagramLayout& layout) {
  return layout.has_room_for_labels || arrow.from == 0;
}

std::string caption_of(const ChainReport& chain, const DiagramLayout& layout) {
  const std::string weight = chain.continuous ? "rate" : "probability";
  const std::string cause =
      chain.causes.empty()
          ? ""
          : std::string(chain.continuous ? "the event" : "the request") + " that causes it, and ";
  if (layout.has_room_for_labels) {
    return fmt::format("Each arrow has {}its {}.", cause, weight);
  }
  return fmt::format(
      "The dark arrows are the moves from one state. Each is labelled at its end with {}its {}.",
      cause, weight);
}

std::string svg_point(DiagramLayout::Spot spot) {
  return fmt::format("{:.0f} {:.0f}", spot.real(), spot.imag());
}

std::string svg_text(DiagramLayout::Spot spot, const std::string& words, std::string_view style) {
  return fmt::format("<text x=\"{:.0f}\" y=\"{:.0f}\"{}>{}</text>\n", spot.real(), spot.imag() + 4,
                     style, html_escaped(words));
}

std::string svg_arrow(const DiagramArrow& arrow, bool is_strong) {
  const auto& [start, first, second, end] = arrow.curve;
  return fmt::format(R"(<path d="M{}C{} {} {}" fill="none" {}/>)"
                     "\n",
                     svg_point(start), svg_point(first), svg_point(second), svg_point(end),
                     is_strong ? R"svg(stroke="#333" stroke-width="1.6" marker-end="url(#tip)")svg"
                               : R"svg(stroke="#d4d4d4" marker-end="url(#faint-tip)")svg");
}

/// The arrows that leave a state, or with none given all arrows, and over them their labels.
std::string svg_moves(const DiagramLayout& layout, std::optional<std::size_t> from) {
  std::string arrows;
  std::string labels;
  for (const DiagramArrow& arrow : layout.arrows) {
    if (!from || arrow.from == *from) {
      arrows += svg_arrow(arrow, true);
      labels += svg_text(arrow.label_spot, arrow.label,
                         R"( stroke="#fff" stroke-width="6" paint-order="stroke")");
    }
  }
  return arrows + labels;
}

/// A layer of moves for each state. The first one shows, until the reader points at another state
/// or reaches it by keyboard. That takes only a style sheet, and no script.
std::string svg_layers(const DiagramLayout& layout) {
  std::string style = ".chain-state:is(:hover,:focus)~.chain-moves{opacity:0}\n";
  std::string layers;
  for (std::size_t state = 0; state < layout.states.size(); ++state) {
    style += fmt::format(
        ".chain-state.at-{0}:is(:hover,:focus)~.chain-moves.from-{0}{{opacity:1}}\n", state);
    layers += fmt::format(
        "<g class=\"chain-moves from-{}\" opacity=\"{}\" pointer-events=\"none\">\n{}</g>\n", state,
        state == 0 ? 1 : 0, svg_moves(layout, state));
  }
  const DiagramLayout::Spot corner = -layout.size + DiagramLayout::Spot(8, 14);
  return fmt::format("<style>{}</style>\n", style) + layers +
         svg_text(corner, "Point at a state to see its moves.",
                  R"( text-anchor="start" fill="#555")");
}

std::string svg_diagram(const ChainReport& chain, const DiagramLayout& layout) {
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{:.0f}" height="{:.0f}" viewBox="{} {}" )"
      R"(style="background:#fff" font-family="sans-serif" font-size="13" text-anchor="middle">)"
      "\n",
      2 * layout.size.real(), 2 * layout.size.imag(), svg_point(-layout.size),
      svg_point(2.0 * layout.size));
  for (const auto& [name, colour] : {std::pair{"tip", "#333"}, {"faint-tip", "#d4d4d4"}}) {
    svg += fmt::format(
        R"(<marker id="{}" markerWidth="10" markerHeight="8" refX="9" refY="4" orient="auto" )"
        R"(markerUnits="userSpaceOnUse"><path d="M0 0L10 4L0 8z" fill="{}"/></marker>)"
        "\n",
        name, colour);
  }
  if (!layout.has_room_for_labels) {
    for (const DiagramArrow& arrow : layout.arrows) {
      svg += svg_arrow(arrow, false);
    }
  }
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    const DiagramLayout::Spot spot = layout.states[state];
    svg += fmt::format(
        R"(<g class="chain-state at-{}"{}><ellipse cx="{:.0f}" cy="{:.0f}" rx="{:.0f}" ry="{:.0f}" )"
        R"(fill="#deebf7" stroke="#0072B2"/>{}</g>)",
        state, layout.has_room_for_labels ? "" : R"( tabindex="0")", spot.real(), spot.imag(),
        layout.state_size.real(), layout.state_size.imag(),
        svg_text(spot, chain.labels[state], ""));
  }
  return svg + (layout.has_room_for_labels ? svg_moves(layout, std::nullopt) : svg_layers(layout)) +
         "</svg>\n";
}

std::string tikz_diagram(const ChainReport& chain, const DiagramLayout& layout) {
  const auto point = [](DiagramLayout::Spot spot) {
    return fmt::format("({:.0f},{:.0f})", spot.real(), spot.imag());
  };
  // A large diagram is drawn smaller, to fit a page's width.
  constexpr double page_millimetres = 160;
  const double unit = std::min(0.19, page_millimetres / (2 * layout.size.real()));
  std::string tikz =
      fmt::format("\\begin{{tikzpicture}}[x={0:.2g}mm, y=-{0:.2g}mm, >=stealth, font={1}]\n", unit,
                  layout.has_room_for_labels ? "\\footnotesize" : "\\tiny");
  std::string strong;
  std::string labels;
  for (const DiagramArrow& arrow : layout.arrows) {
    const std::string curve =
        fmt::format("{} .. controls {} and {} .. {};\n", point(arrow.curve[0]),
                    point(arrow.curve[1]), point(arrow.curve[2]), point(arrow.curve[3]));
    if (stands_out(arrow, layout)) {
      strong += "\\draw[->] " + curve;
      labels += fmt::format("\\node[fill=white, inner sep=1pt, font=\\scriptsize] at {} {{{}}};\n",
                            point(arrow.label_spot), latex_escaped(arrow.label));
    } else {
      tikz += "\\draw[->, black!15] " + curve;
    }
  }
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    tikz += fmt::format("\\draw[fill=white] {} ellipse ({:.0f} and {:.0f}) node {{{}}};\n",
                        point(layout.states[state]), layout.state_size.real(),
                        layout.state_size.imag(), latex_escaped(chain.labels[state]));
  }
  return tikz + strong + labels + "\\end{tikzpicture}";
}

/// Mermaid finds its own layout, so of a large chain it gets only the arrows that stand out.
std::string mermaid_diagram(const ChainReport& chain, const DiagramLayout& layout) {
  std::set<std::size_t> states;
  std::string arrows;
  for (const DiagramArrow& arrow : layout.arrows) {
    if (stands_out(arrow, layout)) {
      states.insert({arrow.from, arrow.to});
      arrows += fmt::format("  s{} -->|\"{}\"| s{}\n", arrow.from, arrow.label, arrow.to);
    }
  }
  std::string mermaid = "flowchart LR\n";
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    if (layout.has_room_for_labels || states.contains(state)) {
      mermaid += fmt::format("  s{}((\"{}\"))\n", state, html_escaped(chain.labels[state]));
    }
  }
  return mermaid + arrows;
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
