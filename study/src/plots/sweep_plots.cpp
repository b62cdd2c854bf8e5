#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "formats/output/cautions.hpp"
#include "src/plots/result_plots.hpp"
#include "src/sweep/row.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_curves = 24;

/// An option's values laid along an axis: at their numbers if they can be, else evenly.
class Scale {
 public:
  Scale(const Points& points, std::size_t option, bool evenly)
      : axis{.label = points.names[option]} {
    std::vector<std::string> values = points.values_of(option);
    ordered = are_numeric(values);
    if (ordered) {
      std::ranges::stable_sort(values, {}, number_in);
    }
    if (evenly || !ordered || std::isinf(*number_in(values.back())) || values.size() == 1) {
      axis.names = values;
    } else {
      const std::string& first = values.front();
      const double last = *number_in(values.back());
      axis.logarithmic = *number_in(first) > 0 && last >= 100 * *number_in(first) &&
                         (values.size() < 40 || *number_in(values[values.size() / 2]) < last / 8);
      const std::string frame = first.substr(0, first.rfind(':') + 1) +
                                first.substr(first.find_last_of("0123456789%.") + 1);
      axis.label += frame.empty() ? "" : " (" + frame.substr(0, frame.find(':')) + ")";
    }
    for (const std::string& value : values) {
      places_.emplace(value, axis.names.empty() ? *number_in(value) : places_.size());
    }
  }

  double operator()(const std::string& value) const { return places_.at(value); }

  Plot::Axis axis;
  /// Whether a line between neighbours means anything.
  bool ordered;

 private:
  std::map<std::string, double> places_;
};

Cautions cautions_at(const Points::Point& point) {
  Cautions cautions = cautions_in(point.row);
  if (const std::string status = point.row.value("status", "");
      status == "fail" || status == "inconclusive") {
    cautions.push_back("verdict: " + status);
  }
  return cautions;
}

/// The cautions of every point with a value among those that `counts` picks.
template <class Picks>
Cautions shared_cautions(const Points& points, const std::string& metric, Picks counts) {
  std::optional<Cautions> shared;
  for (const Points::Point& point : points.points) {
    if (metric_in(point.row, metric) && counts(point)) {
      const Cautions own = cautions_at(point);
      shared = shared.value_or(own);
      std::erase_if(*shared,
                    [&](const std::string& text) { return std::ranges::count(own, text) == 0; });
    }
  }
  return shared.value_or(Cautions());
}

Cautions shared_cautions(const Points& points, const std::string& metric) {
  return shared_cautions(points, metric, [](const Points::Point& /*point*/) { return true; });
}

Cautions without(Cautions cautions, const Cautions& said) {
  std::erase_if(cautions,
                [&](const std::string& text) { return std::ranges::count(said, text) > 0; });
  return cautions;
}

/// Marks a point with a ring for each caution, whose shape the legend explains.
void add_rings(const Cautions& cautions, double x, double y, std::vector<Plot::Series>& rings) {
  for (const std::string& text : cautions) {
    auto series = std::ranges::find(rings, text, &Plot::Series::name);
    series = series != rings.end()
                 ? series
                 : rings.insert(series, {text, Plot::Series::Style::rings, rings.size()});
    series->points.emplace_back(x, y, 0, 0);
  }
}

Plot::Panel heat_panel(const Points& points, const std::string& metric) {
  const Scale x(points, 1, true);
  const Scale y(points, 0, true);
  Plot::Series cells{.style = Plot::Series::Style::cells};
  const Cautions shared = shared_cautions(points, metric);
  std::vector<Plot::Series> series;
  for (const Points::Point& point : points.points) {
    if (const std::optional<double> value = metric_in(point.row, metric)) {
      cells.points.emplace_back(x(point.values[1]), y(point.values[0]), *value, 0);
      add_rings(without(cautions_at(point), shared), x(point.values[1]), y(point.values[0]),
                series);
    }
  }
  series.insert(series.begin(), std::move(cells));
  return {x.axis, y.axis, metric, series};
}

std::string curve_name(const Points& points, const Points::Point& point, std::size_t along) {
  std::vector<std::string> parts;
  for (std::size_t o = 0; o < points.names.size(); ++o) {
    if (o != along && !point.values[o].empty()) {
      parts.push_back(points.names[o] + "=" + point.values[o]);
    }
  }
  return joined(parts, " ");
}

void add_point(const Json& row, const std::string& metric, double x, Plot::Series& line,
               Plot::Series& marks) {
  if (row.contains(metric)) {
    line.points.emplace_back(x, row[metric], 0, 0);
  }
  for (const std::string& column : {metric, metric + "_montecarlo", metric + "_eventsim"}) {
    if (row.contains(column + "_low")) {
      marks.points.emplace_back(x, row[column], row[column + "_low"], row[column + "_high"]);
      return;
    }
  }
}

Plot::Panel curves_panel(const Points& points, std::size_t along, const std::string& metric) {
  using Style = Plot::Series::Style;
  const Scale x(points, along, false);
  Plot::Panel panel{.x = x.axis, .y = {metric}};
  std::map<std::string, std::size_t> looks;
  // A caution stands under the title, or beside a curve's name, or around a point.
  const Cautions of_all = shared_cautions(points, metric);
  std::vector<Cautions> of_curves;
  std::vector<Plot::Series> rings;
  for (const Points::Point& point : points.points) {
    const auto [entry, fresh] = looks.try_emplace(curve_name(points, point, along), looks.size());
    if (fresh) {
      const Cautions own = without(of_curves.emplace_back(shared_cautions(
                                       points, metric,
                                       [&, &name = entry->first](const Points::Point& other) {
                                         return curve_name(points, other, along) == name;
                                       })),
                                   of_all);
      panel.series.push_back({entry->first + (own.empty() ? "" : " (" + joined(own, "; ") + ")"),
                              x.ordered ? Style::line : Style::points, entry->second});
      panel.series.push_back({"", Style::intervals, entry->second});
    }
    add_point(point.row, metric, x(point.values[along]), panel.series[2 * entry->second],
              panel.series[2 * entry->second + 1]);
    if (const std::optional<double> value = metric_in(point.row, metric)) {
      add_rings(without(cautions_at(point), of_curves[entry->second]), x(point.values[along]),
                *value, rings);
    }
  }
  for (std::size_t i = 0; i < panel.series.size(); i += 2) {
    Plot::Series& line = panel.series[i];
    std::ranges::sort(line.points);
    line.style = line.points.size() == 1 ? Style::points : line.style;
    // Where there are marks they go in the legend, as they differ in shape as well as in colour.
    if (!panel.series[i + 1].points.empty()) {
      std::swap(line.name, panel.series[i + 1].name);
    }
  }
  panel.series.insert(panel.series.end(), rings.begin(), rings.end());
  return panel;
}

std::string caption_for(const Points& points, const std::string& metric) {
  const auto any_has = [&](const std::string& column) {
    return std::ranges::any_of(points.points,
                               [&](const auto& point) { return point.row.contains(column); });
  };
  if (std::ranges::any_of(points.points, [](const auto& point) {
        return point.row.value("solved_by", "") == "approximate";
      })) {
    return "With approximate values";
  }
  if (any_has(metric + "_error")) {
    return any_has("detectable") ? "Exact values, and simulated ones with their intervals"
                                 : "Exact values";
  }
  return "Simulated values with their intervals";
}

/// The option along the x axis of curves; none for a heat map.
std::optional<std::size_t> layout_of(const Points& points, const Settings& settings) {
  std::vector<std::size_t> numeric_values(points.names.size());
  for (std::size_t o = 0; o < points.names.size(); ++o) {
    numeric_values[o] = are_numeric(points.values_of(o)) ? points.values_of(o).size() : 0;
  }
  const std::size_t kind = settings.choice("plot-kind", {"auto", "curves", "heatmap"});
  if (kind == 2 && points.names.size() != 2) {
    settings.refuse("plot-kind", "a heat map needs exactly two options that vary");
  }
  if (kind == 2 ||
      (kind == 0 && points.names.size() == 2 && std::ranges::min(numeric_values) > 4)) {
    return std::nullopt;
  }
  // The last of the options with the most numbers runs along the x axis.
  const std::size_t along =
      numeric_values.rend() - 1 - std::max_element(numeric_values.rbegin(), numeric_values.rend());
  std::set<std::string> curves;
  for (const Points::Point& point : points.points) {
    if (curves.insert(curve_name(points, point, along)); curves.size() > most_curves) {
      throw BadInput(
          fmt::format("a plot shows at most {} curves; vary fewer options or values", most_curves));
    }
  }
  return along;
}

}  // namespace

void check_plot_layout(const Points& points, const Settings& settings) {
  layout_of(points, settings);
}

Plot plot_of_points(const Points& points, const Settings& settings) {
  const std::optional<std::size_t> along = layout_of(points, settings);
  const std::vector<std::string> metrics = points.metrics(settings);
  Plot plot{.title = caption_for(points, metrics.front()),
            .cautions = shared_cautions(points, metrics.front())};
  plot.title =
      along ? plot.title
            : plot.title.substr(0, std::min(plot.title.find(','), plot.title.find(" with their")));
  if (const auto missing = std::ranges::count_if(
          points.points,
          [&](const Points::Point& point) { return !metric_in(point.row, metrics.front()); });
      missing > 0) {
    plot.cautions.push_back(fmt::format("no value at {} of {}", grouped(missing),
                                        counted(points.points.size(), "point")));
  }
  for (const std::string& metric : metrics) {
    plot.panels.push_back(along ? curves_panel(points, *along, metric)
                                : heat_panel(points, metric));
  }
  return plot;
}

}  // namespace cachechain
