#include "src/verbs/comparison.hpp"

#include <fmt/format.h>

#include <ranges>
#include <set>

#include "formats/output/cautions.hpp"
#include "formats/output/json.hpp"
#include "formats/output/wording.hpp"
#include "src/plots/plot_options.hpp"
#include "src/sweep/row.hpp"

namespace cachechain {
namespace {

bool differ_only_in(const std::vector<std::string>& options, const Alternative& a,
                    const Alternative& b) {
  bool differ = false;
  for (std::size_t v = 0; v < a.values.size(); ++v) {
    if (a.values[v] != b.values[v]) {
      differ = true;
      if (std::ranges::count(options, a.values[v].first) == 0) {
        return false;
      }
    }
  }
  return differ;
}

Notes labelled_remarks(const std::vector<Alternative>& alternatives) {
  Notes remarks;
  for (const Alternative& alternative : alternatives) {
    for (const Addendum& addendum : alternative.addenda) {
      for (const Message& remark : addendum.remarks) {
        remarks.push_back((alternative.label.empty() ? "" : alternative.label + ": ") + remark);
      }
    }
  }
  return remarks;
}

std::string accuracy_text(const std::vector<Solution>& solutions) {
  if (std::ranges::any_of(solutions,
                          [](const Solution& one) { return one.trace_gap.has_value(); })) {
    return std::string(std::ranges::all_of(solutions, &Solution::exact)
                           ? "All values are exact for their fitted model. "
                           : "Some rows are APPROXIMATE, as the column 'cautions' shows. ") +
           trace_gap_legend;
  }
  std::optional<double> bound;
  std::set<std::optional<double>> measured;
  for (const Solution& solution : solutions) {
    for (const Value& metric : solution.metrics) {
      bound = std::max(bound, metric.error);
    }
    if (!solution.exact) {
      measured.insert(solution.measured_error);
    }
  }
  if (measured.empty()) {
    return fmt::format("All values are exact, to within {}.", shown_bound(bound.value_or(0)));
  }
  return "Some rows are APPROXIMATE, as the column 'cautions' shows. " +
         (measured.contains(std::nullopt)
              ? "For some of them the error is not known: it has not been measured on systems of "
                "their kind."
              : fmt::format(
                    "In tests on systems of their kinds, {} was off by at most {}.",
                    std::ranges::find(solutions, false, &Solution::exact)->metrics.front().name,
                    **measured.rbegin()));
}

/// Why alternatives that are tied could not have differed, where a reason is known.
Notes reasons_for_ties(const std::vector<Alternative>& alternatives, const AreTied& are_tied) {
  Notes reasons;
  std::vector<std::vector<Indifference>> known;
  for (std::size_t i = 0; i < alternatives.size() && alternatives.size() > 1; ++i) {
    for (const Indifference& own : known.emplace_back(alternatives[i].study->indifferences())) {
      for (std::size_t j = 0; j < i && std::ranges::count(reasons, own.reason) == 0; ++j) {
        if (std::ranges::count(known[j], own.reason, &Indifference::reason) > 0 &&
            differ_only_in(own.options, alternatives[i], alternatives[j]) && are_tied(i, j)) {
          reasons.push_back(own.reason);
        }
      }
    }
  }
  return reasons;
}

}  // namespace

std::string shown_trace_gap(const TraceGap& gap) {
  return gap.largest ? fmt::format("{:.4f}", *gap.largest) : "not checked";
}

void add_alternatives(const std::vector<Alternative>& alternatives,
                      const std::vector<decltype(Addendum::shown)>& more, Document& document) {
  std::vector<decltype(Addendum::shown)> rows;
  for (const Alternative& alternative : alternatives) {
    auto& row = rows.emplace_back(alternative.values);
    for (const Addendum& addendum : alternative.addenda) {
      row.insert(row.end(), addendum.shown.begin(), addendum.shown.end());
    }
    row.insert(row.end(), more[rows.size() - 1].begin(), more[rows.size() - 1].end());
  }
  // A column that no row fills is left out.
  Document::Grid grid;
  for (const auto& row : rows) {
    auto place = grid.columns.end();
    for (const auto& [heading, cell] : row | std::views::reverse) {
      if (const auto known = std::ranges::find(grid.columns, heading);
          known != grid.columns.end()) {
        place = known;
      } else if (!cell.empty()) {
        place = grid.columns.insert(place, heading);
      }
    }
  }
  for (const auto& row : rows) {
    auto& cells = grid.rows.emplace_back(grid.columns.size());
    for (const auto& [heading, cell] : row) {
      if (!cell.empty()) {
        cells[std::ranges::find(grid.columns, heading) - grid.columns.begin()] = cell;
      }
    }
  }
  document.add(grid);
  for (const Message& remark : labelled_remarks(alternatives)) {
    document.say(remark);
  }
}

Document comparison_document(const std::vector<Alternative>& alternatives,
                             const std::vector<Solution>& solutions, bool whole_fractions) {
  std::set<std::string, decltype(&metric_precedes)> known(metric_precedes);
  std::vector<std::string> notes;
  for (const Solution& solution : solutions) {
    std::ranges::copy(names_in(solution.metrics), std::inserter(known, known.end()));
    std::ranges::for_each(solution.notes, [&](const std::string& note) { add_once(notes, note); });
  }
  std::vector<decltype(Addendum::shown)> cells;
  for (const Solution& solution : solutions) {
    auto& row = cells.emplace_back();
    for (const std::string& name : known) {
      const Value* metric = solution.metrics.find(name);
      const bool as_fraction = metric != nullptr && whole_fractions && !metric->fraction.empty();
      const std::string decimal = metric != nullptr ? shown(*metric) : "";
      row.emplace_back(name, as_fraction ? metric->fraction : decimal);
    }
    if (solution.trace_gap) {
      row.emplace_back("measured_error", shown_trace_gap(*solution.trace_gap));
    }
    row.emplace_back("cautions", joined(cautions_of(solution), "; "));
  }
  Document document;
  document.say("The first of the systems below: " + alternatives.front().study->description());
  document.say(accuracy_text(solutions) + (notes.empty() ? "" : " " + joined(notes, " ")));
  add_alternatives(alternatives, cells, document);
  document.add(legend_of({known.begin(), known.end()}));
  return document;
}

Status show_alternatives(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                         Views views, const AreTied& are_tied, const Destination& destination,
                         Front& front) {
  const Notes reasons = reasons_for_ties(alternatives, are_tied);
  if (destination.format() == "csv") {
    front.note(labelled_remarks(alternatives));
    front.note(reasons);
  }
  if (!reasons.empty()) {
    views.document = [plain = views.document, reasons] {
      Document document = plain();
      std::ranges::for_each(reasons, [&](const Message& reason) { document.say(reason); });
      return document;
    };
    views.remarks = reasons;
    views.json = [plain = views.json, reasons] { return with_notes(plain(), reasons); };
  }
  destination.show(views);
  save_plot(views, invocation.settings, front);
  const bool answered = std::ranges::all_of(alternatives, [](const Alternative& alternative) {
    return std::ranges::all_of(alternative.addenda, &Addendum::answered);
  });
  return answered ? Status::done : Status::no_answer;
}

}  // namespace cachechain
