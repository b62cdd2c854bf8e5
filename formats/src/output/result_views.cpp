#include "formats/output/result_views.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/wording.hpp"
#include "markov/reference.hpp"
#include "montecarlo/simulator_name.hpp"

namespace cachechain {
namespace {

Table::Cell cell_of(const std::optional<double>& value) {
  return value ? Table::Cell(*value) : Table::Cell();
}

void add_tables(const Named<Table>& tables, Document& document) {
  for (const Table& table : tables) {
    if (table.asked_for) {
      document.add(grid_of(table, table.name == "events" ? SIZE_MAX : 1000));
    }
  }
}

Document::Grid metrics_grid(const Named<Value>& metrics, bool whole_fractions) {
  Document::Grid grid{.columns = {"metric", "value", "fraction", "error at most"}};
  for (const Value& metric : metrics) {
    const std::string fraction = whole_fractions ? metric.fraction : shown_fraction(metric);
    const std::string error = metric.error && fraction.empty() ? shown_bound(*metric.error) : "";
    const bool precise = metric.error && *metric.error <= 1e-10 && metric.value >= 1e-4;
    grid.rows.push_back({metric.name,
                         precise ? fmt::format("{:.10f}", metric.value) : shown(metric), fraction,
                         error});
  }
  drop_empty_columns(grid);
  return grid;
}

std::string some_of(const std::vector<std::string>& labels, std::size_t most) {
  const std::vector first(labels.begin(), labels.begin() + std::min(labels.size(), most));
  return joined(first, "; ") + (labels.size() > most ? "; ..." : "");
}

std::string with_fraction(const Value& value) {
  const std::string fraction = shown_fraction(value);
  return fraction.find('/') == std::string::npos ? shown(value) : fraction + " = " + shown(value);
}

void add_classes(const Solution& solution, bool whole_fractions, Document& document) {
  constexpr std::size_t most_shown = 50;
  const auto listed =
      std::span(solution.classes).first(std::min(solution.classes.size(), most_shown));
  if (listed.front().probability) {
    document.say(
        "From this start, chance decides which closed class the system ends in. A closed class is "
        "a set of states that it never leaves. The values above are the mean over these classes.");
    Document::Grid grid{.columns = {"class with state", "states", "probability",
                                    listed.front().metrics.front().name}};
    for (const ClosedClass& closed : listed) {
      grid.rows.push_back({closed.states.front(), grouped(closed.size),
                           with_fraction(*closed.probability),
                           with_fraction(closed.metrics.front())});
    }
    document.add(grid);
  }
  for (std::size_t c = 0; c < listed.size() && !listed[c].probability; ++c) {
    document.heading(fmt::format("Closed class {} of {}: {}, period {}", c + 1,
                                 solution.classes.size(), counted(listed[c].size, "state"),
                                 listed[c].period));
    document.say("Starts that lead here: " + some_of(listed[c].starts, 40));
    document.add(metrics_grid(listed[c].metrics, whole_fractions));
  }
  if (solution.classes.size() > most_shown) {
    document.say(
        fmt::format("The JSON output lists all {} classes.", grouped(solution.classes.size())));
  }
}

void add_characteristic_times(const std::vector<CharacteristicTime>& times, Document& document) {
  if (times.empty()) {
    return;
  }
  Document::Grid grid{.columns = {"cache", "list", "mean length", "characteristic time"}};
  for (const auto& [cache, list, length, time] : times) {
    grid.rows.push_back({std::to_string(cache), list, fmt::format("{:.1f}", length),
                         std::isinf(time) ? "unlimited" : fmt::format("{:.6g}", time)});
  }
  document.add(grid);
  document.say(
      "The approximation treats a cache as one or more lists of contents. A list's characteristic "
      "time is how long a content stays in it without being requested, counted in requests.");
}

std::string method_text(const Solution& solution) {
  if (solution.trace_gap) {
    if (solution.exact) {
      return "Exact for the fitted model, by formula.";
    }
    const auto own = solution.measured_errors.find("user_miss");
    return own == solution.measured_errors.end()
               ? "APPROXIMATE. How far this is from a simulation of the model has not been "
                 "measured "
                 "on systems of this kind."
               : fmt::format(
                     "APPROXIMATE. In tests on systems of this kind, user_miss was within {} of a "
                     "simulation of the model.",
                     own->second);
  }
  if (!solution.exact && !solution.measured_error) {
    return "APPROXIMATE. The error is not known: it has not been measured on systems of this kind.";
  }
  if (!solution.exact) {
    const bool has_bytes = solution.measured_errors.contains("byte_miss");
    return fmt::format("APPROXIMATE. In tests on systems of this kind, {} off by at most {}.",
                       solution.metrics.front().name + (has_bytes ? " and byte_miss were" : " was"),
                       *solution.measured_error);
  }
  if (!solution.states) {
    return "Exact, by formula.";
  }
  return fmt::format("Exact, from a Markov chain of {}{}.{}", counted(*solution.states, "state"),
                     solution.merged_contents ? ", with equally popular contents merged" : "",
                     solution.merged_mirrors ? mirrors_remark : "");
}

void say_trace_gap(const std::optional<TraceGap>& gap, Document& document) {
  if (gap) {
    document.say(gap->text);
  }
}

std::string start_text(const Solution& solution) {
  if (solution.trace_gap) {
    return "";
  }
  if (on_start_of(solution) == OnStart::unknown) {
    return solution.may_depend_on_start
               ? " The answer may depend on what the caches hold at the start."
               : "";
  }
  return on_start_of(solution) == OnStart::dependent
             ? " The answer depends on the start, that is, on what the caches hold at first."
             : " The answer is the same whatever the caches hold at the start.";
}

std::string agreement(const Verification& verification, const std::string& variant,
                      const std::string& engine, const std::string& metric) {
  std::string word;
  for (const Check& check : verification.checks) {
    if (check.variant == variant && check.engine == engine && check.metric == metric &&
        word != "DISAGREES") {
      word = check.pass ? "agrees" : "DISAGREES";
    }
  }
  return word;
}

Document::Grid comparison_grid(const Verification& verification, const Verification::Part& part) {
  Document::Grid grid{.columns = {"metric", "from", "value",
                                  interval_title(part.estimates.front().confidence), "check"}};
  for (const std::string& name :
       part.exact ? names_in(part.exact->metrics) : names_in(part.estimates.front().metrics)) {
    const std::size_t first = grid.rows.size();
    if (part.exact) {
      const Value& exact = part.exact->metrics[name];
      const std::string fraction = shown_fraction(exact);
      grid.rows.push_back({"", "exact", shown(exact),
                           fraction.find('/') == std::string::npos ? "" : "= " + fraction, ""});
    }
    if (const std::optional<Solution>& rough = verification.approximation;
        rough && part.variant.empty() && rough->measured_errors.contains(name)) {
      grid.rows.push_back({"", std::string(against_approximation), shown(rough->metrics[name]),
                           fmt::format("within {:.2g}", rough->measured_errors.at(name)), ""});
    }
    for (const Estimate& estimate : part.estimates) {
      if (const Interval* interval = estimate.metrics.find(name)) {
        grid.rows.push_back({"", simulator_name(estimate.engine), shown(interval->value),
                             shown_range(*interval),
                             agreement(verification, part.variant, estimate.engine, name)});
      }
    }
    grid.rows[first][0] = name;
  }
  drop_empty_columns(grid);
  return grid;
}

Document::Grid engines_legend(const Verification& verification) {
  Document::Grid legend{.columns = {"", ""}};
  for (const Verification::Part& part : verification.parts) {
    for (const Estimate& estimate : part.estimates) {
      const std::vector row{simulator_name(estimate.engine) + ":",
                            meaning_of_engine(estimate.engine)};
      add_once(legend.rows, row);
    }
  }
  return legend;
}

void add_class_checks(const Verification& verification, const std::string& variant,
                      Document& document) {
  Document::Grid grid{.columns = {"runs", "metric", "simulator", "exact", "simulated", "check"}};
  for (const Check& check : verification.checks) {
    if (check.variant == variant && !check.runs.empty()) {
      grid.rows.push_back({check.runs, check.metric, simulator_name(check.engine),
                           shown(check.exact), shown(check.value),
                           check.pass ? "agrees" : "DISAGREES"});
    }
  }
  if (!grid.rows.empty()) {
    document.say(
        "Runs end in different closed classes (sets of states that the system never leaves), so "
        "each run is judged against the exact value of its own class:");
    document.add(grid);
  }
}

/// The end of the heading of a part that has no exact answer.
std::string how_unsolved_is_checked(const Verification& verification,
                                    const Verification::Part& part) {
  if (part.estimates.size() > 1) {
    return verification.approximation
               ? ", with the simulators checked against each other and the approximation"
               : ", with the simulators checked against each other";
  }
  return verification.approximation ? ", checked against the approximation" : ", not checked";
}

}  // namespace

bool has_detail(const Named<Table>& tables) { return !tables.empty() && tables.front().asked_for; }

std::string effort_text(const Estimate& estimate) {
  const std::string length =
      estimate.requests == 0
          ? ""
          : fmt::format(" of {}, after a warm-up of {}", counted(estimate.requests, "request"),
                        grouped(estimate.warmup));
  return fmt::format("{}{}; seed {}", counted(estimate.replications, "independent run"), length,
                     estimate.seed);
}

Message verdict_text(Verdict verdict, const Message& reason) {
  std::string word(name_of(verdict));
  std::ranges::transform(word, word.begin(), [](char c) { return c - 'a' + 'A'; });
  return format_message("Verdict: {}. {}", word, reason);
}

Document document_of(const Solution& solution, bool whole_fractions, bool can_list_starts) {
  Document document;
  const bool all_starts = !solution.classes.empty() && !solution.classes.front().probability;
  const bool hint = on_start_of(solution) == OnStart::dependent && !all_starts && can_list_starts;
  document.say(method_text(solution) + start_text(solution) +
               (hint ? " " + Remedy{"start", "all"} + " gives the answer for each start." : ""));
  say_trace_gap(solution.trace_gap, document);
  if (!solution.notes.empty()) {
    document.say(joined(solution.notes, " "));
  }
  if (!all_starts) {
    document.add(metrics_grid(solution.metrics, whole_fractions));
  }
  if (!solution.classes.empty()) {
    add_classes(solution, whole_fractions, document);
  }
  add_characteristic_times(solution.characteristic_times, document);
  add_tables(solution.tables, document);
  document.add(
      legend_of(names_in(all_starts ? solution.classes.front().metrics : solution.metrics)));
  return document;
}

Document document_of(const Estimate& estimate) {
  Document document;
  add_tables(estimate.tables, document);
  if (const Table* nodes = estimate.tables.find("nodes"); nodes != nullptr && nodes->asked_for) {
    document.say("Each router's counts are the mean per run.");
  }
  document.say(fmt::format(
      "Estimated by the {}, from {}.{}", simulator_name(estimate.engine), effort_text(estimate),
      estimate.may_be_biased ? " The warm-up may be too short, so the estimates may be biased."
                             : ""));
  say_trace_gap(estimate.trace_gap, document);
  if (estimate.is_of_trace) {
    document.say(
        "Every run served the trace's own requests to caches that started empty. So the intervals "
        "allow only for chance within the system, such as lost requests, and not for different "
        "traffic.");
  }
  Document::Grid grid{.columns = {"metric", "estimate", interval_title(estimate.confidence)}};
  for (const Interval& metric : estimate.metrics) {
    grid.rows.push_back({metric.name, shown(metric), shown_range(metric)});
  }
  document.add(grid);
  std::vector<std::string> counts;
  for (const Count& count : estimate.counts) {
    counts.push_back(count.name + " " + grouped(count.value));
  }
  document.say("Totals over all runs: " + joined(counts, "; ") + ".");
  document.add(legend_of(names_in(estimate.metrics)));
  return document;
}

Document checks_document(const Verification& verification) {
  Document document;
  const Verification::Part& own = verification.parts.front();
  const Estimate& last = verification.parts.back().estimates.front();
  document.say((own.exact ? method_text(*own.exact) + start_text(*own.exact)
                          : "This system could not be solved exactly, so each simulator is checked "
                            "on variants: the most similar systems that can be solved.") +
               (own.exact ? " Each simulator made " : " On those, each simulator made ") +
               effort_text(last) + ".");
  say_trace_gap(trace_gap_in(verification), document);
  for (const Verification::Part& part : verification.parts) {
    if (part.estimates.empty()) {
      continue;
    }
    if (!verification.direct) {
      document.heading(
          (part.variant.empty() ? "The system itself" : "Variant with " + part.variant) +
          (part.exact ? "" : how_unsolved_is_checked(verification, part)));
    }
    if (part.exact && !part.variant.empty() && on_start_of(*part.exact) == OnStart::dependent) {
      document.say("The answer depends on the start.");
    }
    document.add(comparison_grid(verification, part));
    add_class_checks(verification, part.variant, document);
  }
  document.add(engines_legend(verification));
  document.add(legend_of(own.exact ? names_in(own.exact->metrics) : names_in(last.metrics)));
  document.say(
      fmt::format("By chance alone, about {:.3g} in 100 intervals do not contain the exact value. "
                  "The checks allow for that.",
                  100 * (1 - last.confidence)));
  return document;
}

Message reason_for(const Verification& verification) {
  const char* scope = verification.parts.front().estimates.size() > 1
                          ? " Only the variants have exact values."
                          : " The verdict covers only the variants, not the system itself.";
  return verification.explanation + (verification.direct ? "" : scope);
}

Document document_of(const Verification& verification) {
  Document document = checks_document(verification);
  document.say(verdict_text(verification.verdict, reason_for(verification)));
  return document;
}

Table table_of(const Solution& solution) {
  if (has_detail(solution.tables)) {
    return solution.tables.front();
  }
  const bool all_starts = !solution.classes.empty() && !solution.classes.front().probability;
  Table table{.columns = {"metric", "value", "error", "fraction", "method"}};
  const auto add = [&](const Value& metric) {
    table.rows.push_back(
        {metric.name, metric.value, cell_of(metric.error), metric.fraction, solution.method});
  };
  if (!all_starts) {
    std::ranges::for_each(solution.metrics, add);
    return with_trace_gap(table, solution.trace_gap);
  }
  table.columns.insert(table.columns.end(), {"class", "starts"});
  for (std::int64_t c = 0; c < std::ssize(solution.classes); ++c) {
    for (const Value& metric : solution.classes[c].metrics) {
      add(metric);
      table.rows.back().insert(table.rows.back().end(),
                               {c + 1, joined(solution.classes[c].starts, " ")});
    }
  }
  return table;
}

Table table_of(const Estimate& estimate) {
  const auto with_model_cautions = [&](const Table& table) {
    return estimate.trace_gap
               ? with_cautions(with_trace_gap(table, estimate.trace_gap), cautions_of(estimate))
               : table;
  };
  if (has_detail(estimate.tables)) {
    return with_model_cautions(estimate.tables.front());
  }
  Table table{.columns = {"metric", "value", "standard_error", "low", "high"}};
  for (const Interval& metric : estimate.metrics) {
    table.rows.push_back(
        {metric.name, metric.value, metric.standard_error, metric.low, metric.high});
  }
  return with_model_cautions(table);
}

Table table_of(const std::vector<Check>& checks) {
  Table table{.columns = {"engine", "metric", "variant", "runs", "exact", "value", "standard_error",
                          "test", "p_value", "detectable", "pass"}};
  for (const Check& check : checks) {
    const bool is_paired = !check.against.empty();
    table.rows.push_back(
        {check.engine, check.metric, check.variant,
         is_paired ? fmt::format("against {}, which gives {}", check.against, check.exact)
                   : check.runs,
         is_paired ? Table::Cell() : check.exact, check.value, check.standard_error, check.test,
         check.p_value, cell_of(check.detectable), std::string(check.pass ? "true" : "false")});
  }
  return table;
}

}  // namespace cachechain
