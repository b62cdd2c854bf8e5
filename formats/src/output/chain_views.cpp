#include "formats/output/chain_views.hpp"

#include <fmt/format.h>

#include "base/messages.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "formats/output/wording.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_states_in_a_grid = 36;
constexpr std::size_t most_states_in_a_square = 3000;

Table::Cell entry_cell(const ChainReport::Entry& entry) {
  return entry.fraction.empty() ? Table::Cell(entry.value) : Table::Cell(entry.fraction);
}

void add_matrix(const ChainReport& chain, const Transitions& matrix, bool whole,
                Document& document) {
  document.add(whole || chain.labels.size() <= most_states_in_a_grid
                   ? matrix_grid(chain, matrix)
                   : grid_of(transitions_table(chain, matrix), 200));
}

Document::Grid classes_grid(const ChainReport& chain) {
  Table table{.columns = {"class", "states", "period"}};
  for (const Value& metric : chain.classes.front().metrics) {
    table.columns.push_back(metric.name);
  }
  for (const ChainReport::Class& closed : chain.classes) {
    auto& row = table.rows.emplace_back();
    row = {std::to_string(table.rows.size()), grouped(closed.states.size()),
           grouped(closed.period)};
    for (std::size_t c = row.size(); c < table.columns.size(); ++c) {
      const Value* metric = closed.metrics.find(table.columns[c]);
      row.push_back(metric != nullptr ? entry_cell({metric->value, metric->fraction})
                                      : Table::Cell());
    }
  }
  return grid_of(table, 200);
}

std::string hitting_text(const ChainReport& chain) {
  const ChainReport::Hitting& hitting = *chain.hitting;
  std::string text = fmt::format(
      "'hitting_probability' is the chance of ever being in {}, and 'hitting_time' the mean {} "
      "until then. The mean is infinite wherever the chance is below 1.",
      hitting.targets.size() == 1
          ? in_quotes(chain.labels[hitting.targets[0]])
          : fmt::format("one of the {} given states", grouped(hitting.targets.size())),
      chain.continuous ? "time" : "number of steps");
  if (hitting.probability.front().fraction.empty()) {
    text += fmt::format(
        " The chances have an error of at most {}, and the times a relative error of at most {}.",
        shown_bound(hitting.probability_error), shown_bound(hitting.time_relative_error));
  }
  return text;
}

}  // namespace

Document::Grid matrix_grid(const ChainReport& chain, const Transitions& matrix) {
  Document::Grid grid{.columns = {"from \\ to"}};
  for (const std::string& label : chain.labels) {
    grid.columns.push_back(label);
    grid.rows.emplace_back(chain.labels.size() + 1, ".").front() = label;
  }
  for (const auto& [from, to, weight] : matrix) {
    // Rounding must not make a state look as if it could never be left.
    const bool nearly_one = weight.value != 1 && fmt::format("{:.3g}", weight.value) == "1";
    grid.rows[from][to + 1] = weight.fraction.empty()
                                  ? fmt::format("{:.{}g}", weight.value, nearly_one ? 15 : 3)
                                  : weight.fraction;
  }
  return grid;
}

Document document_of(const ChainReport& chain, const ChainOptions& options, bool whole_matrix) {
  Document document;
  document.say(fmt::format("{}, with {} and {}. The chain is {}.{}",
                           counted(chain.labels.size(), "state"),
                           counted(chain.classes.size(), "closed class"),
                           counted(chain.transient.size(), "transient state"),
                           chain.irreducible() ? "irreducible" : "reducible",
                           chain.merged_mirrors ? mirrors_remark : ""));
  document.heading(chain.continuous ? "Generator" : "Transition matrix");
  add_matrix(chain, chain.transitions, whole_matrix, document);
  if (options.power) {
    document.heading(fmt::format("The matrix to the power {}", *options.power));
    add_matrix(chain, chain.power, whole_matrix, document);
  }
  document.heading("Closed classes");
  document.say(
      "A closed class is a set of states that all lead to each other, and that the chain never "
      "leaves. A state in no closed class is transient. The chain is irreducible if one class "
      "holds every state.");
  document.add(classes_grid(chain));
  document.heading("States");
  document.say(
      std::string(
          "'stationary' is a state's long-run probability, once the chain is in its class.") +
      (chain.limit.empty() ? "" : " 'limit' is the long-run probability from the start.") +
      (options.after
           ? fmt::format(" 'after' is the probability after {}.", counted(*options.after, "step"))
           : ""));
  if (options.at) {
    document.say(fmt::format("'after' is the probability at time {}, to within {}.",
                             options.at->text(), shown_bound(chain.after_error)));
  }
  if (chain.hitting) {
    document.say(hitting_text(chain));
  }
  document.add(grid_of(states_table(chain), 200));
  return document;
}

Table matrix_table(const ChainReport& chain, const Transitions& matrix) {
  if (chain.labels.size() > most_states_in_a_square) {
    throw Refused(format_message("a square table holds at most {} states, not {}; use {}, or {}",
                                 grouped(most_states_in_a_square), grouped(chain.labels.size()),
                                 Remedy{"show", "transitions"}, Remedy{"format", "mtx"}));
  }
  Table table{.columns = {"state"}};
  for (const std::string& label : chain.labels) {
    table.columns.push_back(label);
    table.rows.emplace_back(chain.labels.size() + 1, std::int64_t{0}).front() = label;
  }
  for (const auto& [from, to, weight] : matrix) {
    table.rows[from][to + 1] = entry_cell(weight);
  }
  return table;
}

Table transitions_table(const ChainReport& chain, const Transitions& matrix) {
  Table table{.columns = {"from", "to", chain.continuous ? "rate" : "probability"}};
  const Task task("tabling transitions", matrix.size());
  Pace pace;
  for (const auto& [from, to, weight] : matrix) {
    pace.step();
    table.rows.push_back({chain.labels[from], chain.labels[to], entry_cell(weight)});
  }
  return table;
}

Table states_table(const ChainReport& chain) {
  Table table{.columns = {"state", "class", "stationary"}};
  for (const std::string& label : chain.labels) {
    table.rows.push_back({label, std::string("transient"), {}});
  }
  for (std::int64_t c = 0; c < std::ssize(chain.classes); ++c) {
    const ChainReport::Class& closed = chain.classes[c];
    for (std::size_t i = 0; i < closed.states.size(); ++i) {
      table.rows[closed.states[i]][1] = c + 1;
      table.rows[closed.states[i]][2] = entry_cell(closed.stationary[i]);
    }
  }
  const ChainReport::Hitting none;
  const ChainReport::Hitting& hitting = chain.hitting ? *chain.hitting : none;
  for (const auto& [name, entries] : {std::pair{"limit", &chain.limit},
                                      {"after", &chain.after},
                                      {"hitting_probability", &hitting.probability},
                                      {"hitting_time", &hitting.time}}) {
    if (!entries->empty()) {
      table.columns.emplace_back(name);
    }
    for (std::size_t state = 0; state < entries->size(); ++state) {
      table.rows[state].push_back(entry_cell((*entries)[state]));
    }
  }
  return table;
}

}  // namespace cachechain
