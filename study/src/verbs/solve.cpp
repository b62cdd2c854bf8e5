#include <fmt/format.h>

#include "base/task.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/json.hpp"
#include "formats/output/result_views.hpp"
#include "markov/quantity.hpp"
#include "montecarlo/distributions.hpp"
#include "src/plots/result_plots.hpp"
#include "src/search/question.hpp"
#include "src/verbs/comparison.hpp"
#include "src/verbs/report_page.hpp"
#include "src/verbs/solve_questions.hpp"
#include "src/verbs/solve_report.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

void require_something_to_plot(const Study& study, const SolveOptions& options) {
  if (!options.all_starts && !options.per_content) {
    throw BadInput(
        format_message("a single answer gives nothing to plot; add {} or {}", Remedy{"vary"},
                       Remedy{"settle"}) +
        (study.can_list_starts(options)
             ? format_message(", {} or {}", Remedy{"start", "all"}, Remedy{"per-content"})
             : ""));
  }
}

Plot plot_of_solution(const Solution& solution, const Settings& settings) {
  if (solution.tables.empty()) {
    return plot_by_start(solution, settings);
  }
  const Table& contents = solution.tables.front();
  return plot_of_columns(contents, {{contents.columns.begin() + 2, contents.columns.end()}},
                         {"hit probability"});
}

double requests_needed(const Solution& solution, double precision, double confidence) {
  if (!(precision > 0 && confidence > 0 && confidence < 1)) {
    throw BadInput(format_message("{} must be above 0, and {} between 0 and 1", Remedy{"precision"},
                                  Remedy{"confidence"}));
  }
  const double z = normal_half_width(confidence);
  return std::ceil(solution.asymptotic_variance.value_or(0) * std::pow(z / precision, 2));
}

Views solution_views(const Study& study, const Solution& solution, const SolveOptions& options,
                     const SimulationOptions& wanted) {
  const double precision = wanted.precision.value_or(0.001);
  const double requests = requests_needed(solution, precision, wanted.confidence);
  return {
      .document =
          [=, &study, &solution] {
            Document document =
                document_of(solution, options.fractions, study.can_list_starts(options));
            if (options.after) {
              document.say(
                  fmt::format("These values are for request number {}, not for the long run.",
                              grouped(*options.after + 1.0)));
            }
            if (solution.asymptotic_variance) {
              document.say(
                  fmt::format("To estimate user_miss to within {} with {:.6g}% confidence, a "
                              "simulation would need about {} requests. That follows from its "
                              "asymptotic variance, {:.3g}.",
                              precision, 100 * wanted.confidence, grouped(requests),
                              *solution.asymptotic_variance));
            }
            return document;
          },
      .json =
          [=, &solution] {
            Json json = json_of(solution);
            if (solution.asymptotic_variance) {
              json["requests_needed"] = {{"precision", precision},
                                         {"confidence", wanted.confidence},
                                         {"requests", requests}};
            }
            return json;
          },
      .table = [=, &solution] { return with_cautions(table_of(solution), cautions_of(solution)); },
      .plot =
          [options, &study, &solution](const Settings& settings) {
            require_something_to_plot(study, options);
            Plot plot = plot_of_solution(solution, settings);
            plot.cautions = cautions_of(solution);
            return plot;
          }};
}

Status run_solve(const Invocation& invocation, Front& front) {
  const Destination destination(invocation.settings, front);
  check_report_file(invocation.settings, front);
  std::vector<Alternative>& alternatives = alternatives_of(invocation, false, front);

  // Room is made first, since the views refer to the solutions.
  auto& solutions = front.keep(std::vector<Solution>());
  solutions.reserve(alternatives.size());
  std::vector<Views> each;
  bool has_own_tables = false;
  Task task(counted(alternatives.size(), "alternative"), alternatives.size());
  for (Alternative& alternative : alternatives) {
    const SolveOptions options = solve_options(alternative.settings);
    const SimulationOptions wanted = simulation_options(alternative.settings);
    if (invocation.settings.has("plot") && !is_comparison(invocation) &&
        alternative.addenda.empty() && !invocation.settings.has("settle")) {
      require_something_to_plot(*alternative.study, options);
    }
    const Solution& solution = solutions.emplace_back(alternative.study->solve(options));
    has_own_tables |= options.all_starts || has_detail(solution.tables);
    record(options, alternative.options);
    answer_questions(alternative);
    if (wanted.precision) {
      alternative.options.update(
          {{"precision", *wanted.precision}, {"confidence", wanted.confidence}});
      if (!solution.asymptotic_variance) {
        front.note(
            Remedy{"precision"} +
            " gives no count of requests here, since this solution has no asymptotic variance.");
      } else {
        alternative.addenda.push_back(
            {.shown = {{"requests needed", grouped(requests_needed(solution, *wanted.precision,
                                                                   wanted.confidence))}}});
      }
    }
    front.note(Notes(solution.notes.begin(), solution.notes.end()));
    alternative.row = row_of(solution);
    each.push_back(solution_views(*alternative.study, solution, options, wanted));
    task.advance();
  }
  Views views = joined_views(invocation, alternatives, each);
  if (is_comparison(invocation) && !has_own_tables) {
    views.document = [&alternatives, &solutions,
                      fractions = invocation.settings.flag("fractions")] {
      return comparison_document(alternatives, solutions, fractions);
    };
  }
  const auto are_tied = [&](std::size_t i, std::size_t j) {
    const Named<Value>& a = solutions[i].metrics;
    const Named<Value>& b = solutions[j].metrics;
    return !a.empty() && !b.empty() && !solutions[i].after && indistinguishable(a[0], b[0]);
  };
  const Status status =
      show_alternatives(invocation, alternatives, views, are_tied, destination, front);
  if (invocation.settings.has("report")) {
    write_solve_report(invocation, alternatives, solutions, views, front);
  }
  return status;
}

}  // namespace

Verb solve_verb() {
  OptionGroup planning = simulating_options();
  planning.title = "Planning a simulation";
  std::ranges::find(planning.options, "precision", &Option::name)->help =
      "Say how many requests a simulation needs to estimate user_miss to within X (0.001)";
  OptionGroup plotting = plot_options();
  plotting.options.push_back(report_option(by::solve, "the answer, a plot and the model"));
  return {"solve",
          by::solve,
          "Calculate exact hit and miss probabilities",
          "cachechain solve --policy lru --contents 1000 --capacity 100 --popularity zipf:0.8",
          {solving_options(), searching_options(), question_options(), planning, varying_options(),
           plotting, general_options()},
          run_solve};
}

}  // namespace cachechain
