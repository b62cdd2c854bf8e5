#include "formats/output/chain_diagram.hpp"

#include <fmt/format.h>

#include <complex>
#include <numbers>

#include "formats/output/markup.hpp"

namespace cachechain {
namespace {

using Spot = std::complex<double>;

constexpr double circle_radius = 190;
constexpr double state_radius = 30;

Spot spot_of(std::size_t state, std::size_t states) {
  return std::polar(circle_radius, 2 * std::numbers::pi * state / states - std::numbers::pi / 2);
}

// Arrows bend to their right, so that two opposite ones part, and carry their label near their
// start.
std::string svg_arrow(Spot from, Spot to, const std::string& label) {
  const Spot control = (from + to) / 2.0 + (to - from) * Spot(0, 0.12);
  const Spot start = from + (control - from) * (state_radius / std::abs(control - from));
  const Spot end = to + (control - to) * ((state_radius + 2) / std::abs(control - to));
  const Spot text = 0.49 * start + 0.42 * control + 0.09 * end;
  return fmt::format(
      R"(<path d="M{:.0f} {:.0f}Q{:.0f} {:.0f} {:.0f} {:.0f}" fill="none" stroke="#555" marker-end="{}"/>)"
      R"(<text x="{:.0f}" y="{:.0f}" stroke="#fff" stroke-width="5" paint-order="stroke">{}</text>)"
      "\n",
      start.real(), start.imag(), control.real(), control.imag(), end.real(), end.imag(),
      "url(#tip)", text.real(), text.imag(), label);
}

}  // namespace

Document::Figure diagram_of(const ChainReport& chain) {
  const std::size_t states = chain.labels.size();
  Document::Figure figure{
      .caption = "The chain. Moves that leave the state as it is are not drawn.",
      .svg =
          R"(<svg viewBox="-330 -230 660 460" font-size="13" text-anchor="middle" dominant-baseline="middle">)"
          R"(<marker id="tip" markerWidth="10" markerHeight="8" refX="9" refY="4" orient="auto"><path d="M0 0L10 4L0 8z" fill="#555"/></marker>)"
          "\n",
      .tikz = "\\begin{tikzpicture}[>=stealth]\n",
      .mermaid = "flowchart LR\n"};
  for (std::size_t state = 0; state < states; ++state) {
    const Spot spot = spot_of(state, states);
    const std::string& label = chain.labels[state];
    figure.svg += fmt::format(
        R"(<circle cx="{0:.0f}" cy="{1:.0f}" r="{2}" fill="#deebf7" stroke="#0072B2"/><text x="{0:.0f}" y="{1:.0f}">{3}</text>)"
        "\n",
        spot.real(), spot.imag(), state_radius, html_escaped(label));
    figure.tikz += fmt::format("\\node[draw, circle] (s{}) at ({:.2f}, {:.2f}) {{{}}};\n", state,
                               spot.real() / 50, -spot.imag() / 50, latex_escaped(label));
    figure.mermaid += fmt::format("  s{}((\"{}\"))\n", state, html_escaped(label));
  }
  for (const auto& [from, to, weight] : chain.transitions) {
    if (from != to) {
      const std::string label =
          weight.fraction.empty() ? fmt::format("{:.3g}", weight.value) : weight.fraction;
      figure.svg += svg_arrow(spot_of(from, states), spot_of(to, states), label);
      figure.tikz += fmt::format(
          "\\draw[->] (s{}) to[bend left=12] node[pos=0.28, fill=white, inner sep=1pt, "
          "font=\\footnotesize] {{{}}} (s{});\n",
          from, label, to);
      figure.mermaid += fmt::format("  s{} -->|{}| s{}\n", from, label, to);
    }
  }
  figure.svg += "</svg>\n";
  figure.tikz += "\\end{tikzpicture}";
  return figure;
}

}  // namespace cachechain
