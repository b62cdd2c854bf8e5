#include "formats/output/chain_exports.hpp"

#include <fmt/format.h>

#include "base/task.hpp"
#include "base/text.hpp"
#include "formats/output/chain_diagram.hpp"

namespace cachechain {
std::string dot_quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : one_line(text)) {
    quoted += c == '"' || c == '\\' ? "\\" : "";
    quoted += c == '&' ? "&amp;" : std::string(1, c);
  }
  return quoted + '"';
}

std::string as_dot(const ChainReport& chain, const Transitions& matrix) {
  std::string text = "digraph chain {\n  rankdir=LR;\n  node [shape=ellipse];\n";
  for (std::size_t c = 0; c < chain.classes.size(); ++c) {
    text += fmt::format("  subgraph cluster_{0} {{\n    label=\"closed class {0}\";\n", c + 1);
    for (const std::size_t state : chain.classes[c].states) {
      text += fmt::format("    s{} [label={}];\n", state, dot_quoted(chain.labels[state]));
    }
    text += "  }\n";
  }
  for (const std::size_t state : chain.transient) {
    text +=
        fmt::format("  s{} [label={}, style=dashed];\n", state, dot_quoted(chain.labels[state]));
  }
  const Task task("writing transitions", matrix.size());
  Pace pace;
  // A power's entries have no one cause.
  const bool has_causes = &matrix == &chain.transitions;
  for (std::size_t t = 0; t < matrix.size(); ++t) {
    pace.step();
    if (const auto& [from, to, weight] = matrix[t]; !chain.continuous || from != to) {
      text += fmt::format("  s{} -> s{} [label=\"{}\"];\n", from, to,
                          arrow_label(has_causes ? cause_of(chain, t) : "", weight, 4));
    }
  }
  return text + "}\n";
}

std::string as_matrix_market(const ChainReport& chain, const Transitions& matrix) {
  std::string text = "%%MatrixMarket matrix coordinate real general\n";
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    text += fmt::format("% state {}: {}\n", state + 1, one_line(chain.labels[state]));
  }
  text += fmt::format("{0} {0} {1}\n", chain.labels.size(), matrix.size());
  const Task task("writing transitions", matrix.size());
  Pace pace;
  for (const auto& [from, to, weight] : matrix) {
    pace.step();
    text += fmt::format("{} {} {}\n", from + 1, to + 1, weight.value);
  }
  return text;
}

}  // namespace cachechain
