#include "src/verbs/solve_report.hpp"

#include "formats/output/cautions.hpp"
#include "src/plots/result_plots.hpp"
#include "src/verbs/report_page.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

/// For a lone solution, which has no curve. Only shares are drawn, since they have one scale.
Plot bars_of_shares(const Solution& solution) {
  Plot::Panel panel{{}, {"share of the requests"}, "", {{"", Plot::Series::Style::bars}}};
  for (const Value& metric : solution.metrics) {
    if (metric.name.find("hit") != std::string::npos || metric.name.ends_with("miss")) {
      panel.series[0].points.emplace_back(panel.x.names.size(), metric.value, 0, 0);
      panel.x.names.push_back(in_words(metric.name));
    }
  }
  if (panel.x.names.empty()) {
    return {};
  }
  set_bars_side_by_side(panel);
  return {.panels = {panel}, .cautions = cautions_of(solution)};
}

/// It has no panels if there is nothing to draw.
Plot plot_for_report(const Invocation& invocation, const Solution& first, const Views& views) {
  try {
    return views.plot(invocation.settings);
  } catch (const BadInput&) {
    // The page is still of use where one number, or three varied options, make no plot.
    return is_comparison(invocation) ? Plot() : bars_of_shares(first);
  }
}

}  // namespace

void write_solve_report(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                        const std::vector<Solution>& solutions, const Views& views, Front& front) {
  const Settings& settings = invocation.settings;
  Document page{.title = settings.text("title", system_title(invocation))};
  page.heading("The answer");
  if (const Solution& first = solutions.front();
      !is_comparison(invocation) && !first.after && cautions_of(first).empty()) {
    for (const char* name : {"user_hit", "hit"}) {
      if (const Value* hit = first.metrics.find(name)) {
        page.say(
            fmt::format("In the long run, {:.1f}% of the requests find their content in a cache.",
                        100 * hit->value));
      }
    }
  }
  page.append(views.document());
  if (const Plot plot = plot_for_report(invocation, solutions.front(), views);
      !plot.panels.empty()) {
    add_figure(plot, "", page, front);
  }
  page.heading("Assumptions");
  page.say(
      std::string("These figures are calculated for the model below, and not measured on a running "
                  "system. ") +
      (solutions.front().trace_gap
           ? "The model was fitted to a trace. It keeps that trace's bursts, but takes its traffic "
             "to go on for ever without change."
           : "The model takes each request to be independent of those before it. Real requests "
             "come "
             "in bursts, so a real cache often hits more. To size a cache for real traffic, replay "
             "its log, or fit a model to it."));
  for (const Message& note : alternatives.front().study->notes) {
    page.say(note);
  }
  add_scenario(invocation, "solve",
               is_comparison(invocation) || settings.has("find")
                   ? given_scenario(invocation, settings)
                   : alternatives.front().scenario(),
               page);
  save_report(page, settings);
}

}  // namespace cachechain
