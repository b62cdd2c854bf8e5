#include "cli/src/output/chain_exports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "models/src/text.hpp"

namespace cachechain {
namespace {

// PRISM wants rates without the diagonal, and no state without a move.
std::string prism_transitions(const ChainReport& chain, const Transitions& matrix) {
  std::string lines;
  std::size_t count = 0;
  auto entry = matrix.begin();
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    const std::size_t before = count;
    for (; entry != matrix.end() && entry->from == state; ++entry) {
      if (!chain.continuous || entry->to != state) {
        lines += fmt::format("{} {} {}\n", state, entry->to, entry->weight.value);
        ++count;
      }
    }
    if (count == before) {
      lines += fmt::format("{0} {0} 1\n", state);
      ++count;
    }
  }
  return fmt::format("{} {}\n{}", chain.labels.size(), count, lines);
}

std::string prism_labels(const ChainReport& chain) {
  std::string text = R"(0="init" 1="deadlock")";
  std::vector<std::string> marks(chain.labels.size());
  for (std::size_t state = 0; state < marks.size(); ++state) {
    marks[state] = (chain.start.empty() ? state == 0 : chain.start[state].value > 0) ? " 0" : "";
  }
  for (std::size_t c = 0; c < chain.classes.size(); ++c) {
    text += fmt::format(R"( {}="class_{}")", c + 2, c + 1);
    for (const std::size_t state : chain.classes[c].states) {
      marks[state] += fmt::format(" {}", c + 2);
    }
  }
  text += "\n";
  for (std::size_t state = 0; state < marks.size(); ++state) {
    text += marks[state].empty() ? "" : fmt::format("{}:{}\n", state, marks[state]);
  }
  return text;
}

std::string prism_rewards(const ChainReport& chain) {
  std::string lines;
  std::size_t count = 0;
  for (std::size_t state = 0; !chain.rewards.empty() && state < chain.labels.size(); ++state) {
    if (const double reward = chain.rewards.front().values[state]; reward != 0) {
      lines += fmt::format("{} {}\n", state, reward);
      ++count;
    }
  }
  return fmt::format("{} {}\n{}", chain.labels.size(), count, lines);
}

}  // namespace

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
  for (const auto& [from, to, weight] : matrix) {
    if (!chain.continuous || from != to) {
      text += fmt::format(
          "  s{} -> s{} [label=\"{}\"];\n", from, to,
          weight.fraction.empty() ? fmt::format("{:.4g}", weight.value) : weight.fraction);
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
  for (const auto& [from, to, weight] : matrix) {
    text += fmt::format("{} {} {}\n", from + 1, to + 1, weight.value);
  }
  return text;
}

std::map<std::string, std::string> as_prism_files(const ChainReport& chain,
                                                  const Transitions& matrix) {
  std::string states = "(s)\n";
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    states += fmt::format("{0}:({0})\n", state);
  }
  return {{".tra", prism_transitions(chain, matrix)},
          {".sta", states},
          {".lab", prism_labels(chain)},
          {".srew", prism_rewards(chain)}};
}

}  // namespace cachechain
