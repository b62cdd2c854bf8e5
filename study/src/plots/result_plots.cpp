#include "src/plots/result_plots.hpp"

#include <cmath>
#include <map>

#include "formats/output/cautions.hpp"
#include "formats/output/wording.hpp"
#include "montecarlo/simulator_name.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

void add_convergence(const Estimate& estimate, const Interval& metric, std::size_t look,
                     Plot::Panel& panel) {
  const std::size_t runs = metric.samples.size();
  Plot::Series mean{simulator_name(estimate.engine), Plot::Series::Style::curve, look};
  Plot::Series band{"", Plot::Series::Style::band, look};
  // The first intervals are so wide that they would flatten the rest.
  for (std::size_t done = runs > 8 ? 4 : 1; done <= runs;
       done = done == runs ? runs + 1 : std::min(runs, done + 1 + done / 50)) {
    const Interval so_far = interval_of("", {metric.samples.begin(), metric.samples.begin() + done},
                                        estimate.confidence);
    mean.points.emplace_back(done, so_far.value, 0, 0);
    if (done > 1) {
      band.points.emplace_back(done, so_far.value, so_far.low, so_far.high);
    }
  }
  panel.series.insert(panel.series.begin(), band);
  panel.series.push_back(mean);
}

}  // namespace

Plot convergence_plot(const std::vector<Estimate>& estimates, const std::optional<Solution>& exact,
                      const Settings& settings) {
  const Estimate& first = estimates.front();
  Plot plot{
      .subtitle = "The estimate and its " + interval_title(first.confidence) + " as runs are added",
      .cautions = cautions_of(first)};
  if (first.trace_gap && first.trace_gap->largest) {
    plot.cautions.push_back(trace_gap_caution(*first.trace_gap->largest));
  }
  if (exact && !first.trace_gap) {
    std::ranges::copy(cautions_of(*exact), std::back_inserter(plot.cautions));
  }
  for (const std::string& name : chosen_metrics(names_in(first.metrics), settings)) {
    Plot::Panel& panel = plot.panels.emplace_back(
        Plot::Panel{{first.requests > 0 ? "runs of " + counted(first.requests, "request") : "runs"},
                    {in_words(name)}});
    for (std::size_t e = 0; e < estimates.size(); ++e) {
      if (const Interval* metric = estimates[e].metrics.find(name)) {
        add_convergence(estimates[e], *metric, e, panel);
      }
    }
    if (const Value* value = exact ? exact->metrics.find(name) : nullptr) {
      panel.series.push_back({"exact",
                              Plot::Series::Style::line,
                              6,
                              {{0, value->value, 0, 0}, {first.replications, value->value, 0, 0}},
                              1});
    }
  }
  return plot;
}

Plot convergence_plot(const Verification& verification, const Settings& settings) {
  const auto& part = *std::ranges::find_if(verification.parts,
                                           [](const auto& one) { return one.exact.has_value(); });
  Plot plot = convergence_plot(part.estimates, part.exact, settings);
  plot.subtitle += part.variant.empty() ? "" : ", for the variant with " + part.variant;
  return plot;
}

Plot plot_by_start(const Solution& solution, const Settings& settings) {
  Plot plot{.subtitle =
                "Exact long-run values, by start and by the closed class that it may end in"};
  for (const std::string& name :
       chosen_metrics(names_in(solution.classes.front().metrics), settings)) {
    Plot::Panel& panel = plot.panels.emplace_back(
        Plot::Panel{{"what the caches hold at the start"}, {in_words(name)}});
    for (const ClosedClass& closed : solution.classes) {
      const bool named = solution.classes.size() <= 8;
      const std::size_t look = named ? panel.series.size() : 0;
      Plot::Series& series = panel.series.emplace_back(Plot::Series{
          named ? "class " + std::to_string(look + 1) : "", Plot::Series::Style::bars, look});
      for (const std::string& start : closed.starts) {
        const std::size_t place = std::ranges::find(panel.x.names, start) - panel.x.names.begin();
        panel.x.names.resize(std::max(panel.x.names.size(), place + 1), start);
        series.points.emplace_back(place, closed.metrics[name].value, 0, 0);
      }
    }
    set_bars_side_by_side(panel);
  }
  return plot;
}

Plot plot_of_columns(const Table& table, const std::vector<std::vector<std::string>>& panels,
                     const std::vector<std::string>& labels) {
  constexpr std::size_t most_bars = 26;
  Plot::Axis along{table.columns.front()};
  if (std::holds_alternative<std::string>(table.rows.at(0).front())) {
    for (std::size_t r = 0; r < table.rows.size() && table.rows.size() <= most_bars; ++r) {
      along.names.push_back(std::get<std::string>(table.rows[r].front()));
    }
  }
  const bool has_bars = !along.names.empty();
  Plot plot;
  for (const std::vector<std::string>& columns : panels) {
    Plot::Panel& panel =
        plot.panels.emplace_back(Plot::Panel{along, {labels.at(plot.panels.size())}});
    for (const std::string& column : columns) {
      const std::size_t c = std::ranges::find(table.columns, column) - table.columns.begin();
      Plot::Series& series = panel.series.emplace_back(Plot::Series{
          in_words(column), has_bars ? Plot::Series::Style::bars : Plot::Series::Style::curve,
          panel.series.size()});
      for (std::size_t r = 0; r < table.rows.size(); r += table.rows.size() / 10'000 + 1) {
        const auto* x = std::get_if<std::int64_t>(&table.rows[r].front());
        if (const auto* y = std::get_if<double>(&table.rows[r].at(c));
            y != nullptr && !std::isnan(*y)) {
          series.points.emplace_back(x != nullptr ? *x : r + (has_bars ? 0 : 1), *y, 0, 0);
        }
      }
    }
    set_bars_side_by_side(panel);
  }
  return plot;
}

void merge_panel(const Plot::Panel& own, std::size_t look, const std::string& label, Plot& plot) {
  auto panel = std::ranges::find_if(plot.panels, [&](const Plot::Panel& other) {
    return other.x.label == own.x.label && other.y.label == own.y.label;
  });
  if (panel == plot.panels.end()) {
    panel = plot.panels.insert(panel, {.x = own.x, .y = own.y, .target = own.target});
  }
  const std::size_t curve = panel->series.size();
  for (Plot::Series series : own.series) {
    series.look = series.style == Plot::Series::Style::rings ? 0 : look;
    series.name = curve == 0 ? series.name : "";
    panel->series.push_back(std::move(series));
  }
  panel->series[curve].name = label.empty() ? own.series.front().name : label;
}

void set_bars_side_by_side(Plot::Panel& panel) {
  std::map<double, std::size_t> sharing;
  std::size_t most = 1;
  for (const Plot::Series& series : panel.series) {
    for (std::size_t i = 0; series.style == Plot::Series::Style::bars && i < series.points.size();
         ++i) {
      most = std::max(most, ++sharing[std::get<0>(series.points[i])]);
    }
  }
  const double width = 0.8 / most;
  std::map<double, std::size_t> done;
  for (Plot::Series& series : panel.series) {
    for (std::size_t i = 0; series.style == Plot::Series::Style::bars && i < series.points.size();
         ++i) {
      auto& [x, y, own_width, unused] = series.points[i];
      x += width * (done[x]++ - (sharing[x] - 1) / 2.0);
      own_width = width;
    }
  }
}

}  // namespace cachechain
