#include "formats/output/network_drawing.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/text.hpp"
#include "formats/output/chain_exports.hpp"

namespace cachechain {

std::string network_as_dot(const NetworkSystem& system, const Table& nodes,
                           const Cautions& cautions) {
  const Network& network = system.network();
  double highest = 0;
  for (const auto& row : nodes.rows) {
    highest = std::fmax(highest, std::get<double>(row.back()));
  }
  std::string text = fmt::format(
      "graph network {{\n  label=\"Hits per lookup, from white (0%) to dark blue ({:.1f}%){}\";\n  "
      "overlap=false;\n"
      "  node [shape=box, style=\"filled,rounded\", colorscheme=blues9];\n",
      100 * highest, cautions.empty() ? "" : "\\nCaution: " + joined(cautions, "; "));
  for (std::size_t r = 0; r < nodes.rows.size(); ++r) {
    const double ratio = std::get<double>(nodes.rows[r].back());
    const int shade = ratio > 0 ? 1 + static_cast<int>(std::lround(8 * ratio / highest)) : 1;
    std::string label = dot_quoted(network.topology.routers()[r].name);
    label.insert(label.size() - 1,
                 std::isnan(ratio) ? "\\nno lookups" : fmt::format("\\n{:.1f}%", 100 * ratio));
    text += fmt::format("  r{} [label={}, fillcolor={}, fontcolor=\"{}\"];\n", r, label, shade,
                        shade > 5 ? "#ffffff" : "#000000");
  }
  for (const auto& [a, b] : network.topology.links()) {
    text += fmt::format("  r{} -- r{};\n", a, b);
  }
  if (!system.spreads_contents()) {
    text += "  origin [shape=cylinder, style=solid];\n";
    for (const std::size_t router :
         network.origin ? std::vector{*network.origin} : network.topology.next_to_origin()) {
      text += fmt::format("  origin -- r{};\n", router);
    }
  }
  return text + "}\n";
}

}  // namespace cachechain
