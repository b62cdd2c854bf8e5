#include "formats/output/prism_export.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/child_process.hpp"
#include "base/messages.hpp"
#include "base/task.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

/// PRISM's states: the chain's, and then one that draws the start if that is random, since PRISM's
/// own initial states have no weights.
struct PrismStates {
  explicit PrismStates(const ChainReport& chain) : count(chain.labels.size()) {
    const auto is_start = [](const ChainReport::Entry& entry) { return entry.value > 0; };
    draws_start = std::ranges::count_if(chain.start, is_start) > 1;
    initial =
        draws_start ? count++ : std::ranges::find_if(chain.start, is_start) - chain.start.begin();
  }

  std::size_t count;
  std::size_t initial = 0;
  bool draws_start = false;
};

// PRISM wants rates without the diagonal, and no state without a move.
std::string prism_transitions(const ChainReport& chain, const Transitions& matrix,
                              const PrismStates& states) {
  std::string lines;
  std::size_t count = 0;
  const Task task("writing transitions", matrix.size());
  Pace pace;
  const auto add = [&](std::size_t from, std::size_t to, double weight) {
    pace.step();
    lines += fmt::format("{} {} {}\n", from, to, weight);
    ++count;
  };
  auto entry = matrix.begin();
  for (std::size_t state = 0; state < chain.labels.size(); ++state) {
    const std::size_t before = count;
    for (; entry != matrix.end() && entry->from == state; ++entry) {
      if (!chain.continuous || entry->to != state) {
        add(state, entry->to, entry->weight.value);
      }
    }
    if (count == before) {
      add(state, state, 1);
    }
  }
  for (std::size_t state = 0; states.draws_start && state < chain.start.size(); ++state) {
    if (chain.start[state].value > 0) {
      add(states.initial, state, chain.start[state].value);
    }
  }
  return fmt::format("{} {}\n{}", states.count, count, lines);
}

std::string prism_labels(const ChainReport& chain, const PrismStates& states) {
  std::string text = R"(0="init" 1="deadlock")";
  std::vector<std::string> marks(states.count);
  marks[states.initial] = " 0";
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

std::string prism_reward(const ChainReport::Reward& reward, const PrismStates& states) {
  std::string lines;
  for (std::size_t state = 0; state < reward.values.size(); ++state) {
    lines += reward.values[state] != 0 ? fmt::format("{} {}\n", state, reward.values[state]) : "";
  }
  return fmt::format("# Reward structure \"{}\"\n# State rewards\n{} {}\n{}", reward.name,
                     states.count, std::ranges::count(lines, '\n'), lines);
}

std::string prism_properties(const ChainReport& chain) {
  const auto mean = [](const std::string& reward) {
    return fmt::format(R"(R{{"{}"}}=? [S])", reward);
  };
  std::string text;
  for (const auto& [name, reward, per] : chain.metric_rules) {
    text += fmt::format(
        "\"{}\": {};\n", name,
        per.empty() ? mean(reward) : fmt::format("({}) / ({})", mean(reward), mean(per)));
  }
  return text;
}

}  // namespace

PrismExport as_prism_files(const ChainReport& chain, const Transitions& matrix,
                           const std::string& base) {
  const PrismStates states(chain);
  PrismExport result{.files = {{".tra", prism_transitions(chain, matrix, states)},
                               {".sta", "(s)\n"},
                               {".lab", prism_labels(chain, states)},
                               {".srew", fmt::format("{} 0\n", states.count)}}};
  for (std::size_t state = 0; state < states.count; ++state) {
    result.files[".sta"] += fmt::format("{0}:({0})\n", state);
  }
  std::vector<std::string> command{"prism", "-importmodel", base + ".all",
                                   chain.continuous ? "-ctmc" : "-dtmc"};
  for (const ChainReport::Reward& reward : chain.rewards) {
    // PRISM finds only one file of rewards by itself.
    const bool is_first = &reward == chain.rewards.data();
    const std::string ending = is_first ? ".srew" : "." + reward.name + ".srew";
    if (std::ranges::any_of(chain.metric_rules, [&](const ChainReport::MetricRule& rule) {
          return rule.reward == reward.name || rule.per == reward.name;
        })) {
      result.files[ending] = prism_reward(reward, states);
      if (!is_first) {
        command.insert(command.end(), {"-importstaterewards", base + ending});
      }
    }
  }
  const std::vector<std::string> metrics = names_in(chain.metric_rules);
  if (!metrics.empty()) {
    command.push_back(base + ".props");
    result.files[".props"] = "// " + one_line(shell_line(command)) + "\n" + prism_properties(chain);
  }
  const Message from =
      chain.start.empty() && chain.classes.size() > 1
          ? format_message(" The answer may depend on the start, which is {} unless {} gives one.",
                           in_quotes(chain.labels.front()), Remedy{"start"})
          : "";
  result.note = format_message(
      "Wrote {}.{} PRISM {} with: {}", counted(result.files.size(), "file"), from,
      metrics.empty() ? "reads them" : "gives " + joined(metrics, ", "), shell_line(command));
  return result;
}

}  // namespace cachechain
