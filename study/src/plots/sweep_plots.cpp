#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "formats/output/cautions.hpp"
#include "formats/spelling.hpp"
#include "src/options/amounts.hpp"
#include "src/plots/result_plots.hpp"
#include "src/sweep/row.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_curves = 24;

/// An option's values laid along an axis: at their numbers if they can be, else evenly.
class Scale {
 public:
  Scale(const Points& points, std::size_t option, bool evenly)
      : axis{.label = in_words(points.names[option])} {
    std::vector<std::string> values = points.values_of(option);
    ordered = are_numeric(values);
    if (ordered) {
      std::ranges::stable_sort(values, {}, number_in);
    }
    if (evenly || !ordered || std::isinf(*number_in(values.back())) || values.size() == 1) {
      axis.names = values;
      std::ranges::replace(axis.names, "", std::string("default"));
    } else {
      const std::string& first = values.front();
      const double last = *number_in(values.back());
      axis.logarithmic = *number_in(first) > 0 && last >= 100 * *number_in(first) &&
                         (values.size() < 40 || *number_in(values[values.size() / 2]) < last / 8);
      const std::string frame = first.substr(0, first.rfind(':') + 1) +
                                first.substr(first.find_last_of("0123456789%.") + 1);
      // Times are drawn in seconds, whatever their units.
      const bool is_time = is_length_of_time(points.names[option]);
      axis.label += frame.empty() || is_time ? "" : " (" + frame.substr(0, frame.find(':')) + ")";
      axis.is_whole = last - *number_in(first) <= 10 && std::ranges::all_of(values, is_digits);
      axis.label = frame == "zipf:" ? "Zipf exponent of the popularity" : axis.label;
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
  Cautions cautions = point.row.cautions;
  if (point.row.status == Row::Status::fail || point.row.status == Row::Status::inconclusive) {
    cautions.push_back("verdict: " + name_of(point.row.status));
  }
  return cautions;
}

/// The cautions that all points with a value have in common, or all those that `counts` picks.
Cautions shared_cautions(const Points& points, const std::string& metric,
                         const std::function<bool(const Points::Point&)>& counts = {}) {
  std::optional<Cautions> shared;
  for (const Points::Point& point : points.points) {
    if (point.row.value(metric) && (!counts || counts(point))) {
      const Cautions own = cautions_at(point);
      shared = shared.value_or(own);
      std::erase_if(*shared,
                    [&](const std::string& text) { return std::ranges::count(own, text) == 0; });
    }
  }
  return shared.value_or(Cautions());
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
    if (const std::optional<double> value = point.row.value(metric)) {
      cells.points.emplace_back(x(point.values[1]), y(point.values[0]), *value, 0);
      add_rings(without(cautions_at(point), shared), x(point.values[1]), y(point.values[0]),
                series);
    }
  }
  series.insert(series.begin(), std::move(cells));
  return {x.axis, y.axis, in_words(metric), series};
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

/// Styles the curves. The option with the most values sets the colour, and each combination of the
/// other options gets its own dashes.
class Family {
 public:
  Family(const Points& points, std::size_t along) : along_(along) {
    std::size_t most = 0;
    for (std::size_t o = 0; o < points.names.size(); ++o) {
      if (const std::size_t values = points.values_of(o).size(); o != along && values > most) {
        most = values;
        coloured_ = o;
      }
    }
  }

  Plot::Series series_at(const Points::Point& point) {
    std::vector<std::string> others = point.values;
    const std::string colour = coloured_ == along_ ? "" : others[coloured_];
    others[along_] = others[coloured_] = "";
    return {.look = looks_.try_emplace(colour, looks_.size()).first->second,
            .dashes = dashes_.try_emplace(others, dashes_.size()).first->second};
  }

 private:
  std::size_t along_;
  std::size_t coloured_ = along_;
  std::map<std::string, std::size_t> looks_;
  std::map<std::vector<std::string>, std::size_t> dashes_;
};

void add_interval(const Row& row, const std::string& metric, double x, Plot::Series& intervals) {
  if (const std::optional<std::string> engine = row.first_engine(metric, Column::Part::low)) {
    const auto number = [&](Column::Part part) {
      return row.number(metric, *engine, part).value_or(std::nan(""));
    };
    intervals.points.emplace_back(x, number(Column::Part::value), number(Column::Part::low),
                                  number(Column::Part::high));
  }
}

Plot::Panel curves_panel(const Points& points, std::size_t along, const std::string& metric) {
  using Style = Plot::Series::Style;
  const Scale x(points, along, false);
  Plot::Panel panel{.x = x.axis, .y = {in_words(metric)}};
  Family family(points, along);
  // A caution of all points goes under the title, one of a whole curve beside its name, and any
  // other is a ring around its point.
  const Cautions of_all = shared_cautions(points, metric);
  std::vector<Cautions> of_curves;
  std::map<std::string, std::size_t> curves;
  // By curve, in the order of its points.
  std::vector<std::vector<const Points::Point*>> drawn;
  for (const Points::Point& point : points.points) {
    const std::string name = curve_name(points, point, along);
    const auto [entry, fresh] = curves.try_emplace(name, curves.size());
    if (fresh) {
      of_curves.push_back(shared_cautions(points, metric, [&](const Points::Point& other) {
        return curve_name(points, other, along) == name;
      }));
      const Cautions own = without(of_curves.back(), of_all);
      Plot::Series& curve = panel.series.emplace_back(family.series_at(point));
      curve.name = (name.empty() && points.names.size() > 1 ? "defaults" : name) +
                   (own.empty() ? "" : " (" + joined(own, "; ") + ")");
      curve.style = x.ordered ? Style::curve : Style::bars;
      drawn.emplace_back();
    }
    if (const std::optional<double> value = point.row.value(metric)) {
      panel.series[entry->second].points.emplace_back(x(point.values[along]), *value, 0, 0);
      drawn[entry->second].push_back(&point);
    }
  }
  set_bars_side_by_side(panel);
  std::vector<Plot::Series> rings;
  for (std::size_t c = 0; c < drawn.size(); ++c) {
    Plot::Series& curve = panel.series[c];
    Plot::Series intervals{"",
                           Style::intervals,
                           x.ordered ? curve.look : black_look,
                           {},
                           x.ordered ? curve.dashes : 0};
    const auto placed = std::exchange(curve.points, {});
    for (std::size_t i = 0; i < placed.size(); ++i) {
      const auto [place, value, width, unused] = placed[i];
      // Where verify has no exact value, the interval stands alone.
      if (drawn[c][i]->row.number(metric)) {
        curve.points.push_back(placed[i]);
      }
      add_interval(drawn[c][i]->row, metric, place, intervals);
      add_rings(without(cautions_at(*drawn[c][i]), of_curves[c]), place, value, rings);
    }
    if (curve.points.empty()) {
      intervals = {curve.name, Style::intervals, curve.look, intervals.points, curve.dashes};
    }
    std::ranges::sort(curve.points);
    panel.series.push_back(std::move(intervals));
  }
  panel.series.insert(panel.series.end(), rings.begin(), rings.end());
  return panel;
}

std::string caption_for(const Points& points, const std::string& metric) {
  const auto any_row = [&](const auto& test) {
    return std::ranges::any_of(points.points, test, &Points::Point::row);
  };
  if (any_row([](const Row& row) { return row.solved_by == "approximate"; })) {
    return "With approximate values";
  }
  if (any_row([&](const Row& row) {
        return row.number(metric, "", Column::Part::error).has_value();
      })) {
    return any_row([](const Row& row) { return row.detectable.has_value(); })
               ? "Exact values, and simulated ones with their intervals"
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
  Plot plot{.subtitle = caption_for(points, metrics.front()),
            .cautions = shared_cautions(points, metrics.front())};
  if (settings.has("traffic")) {
    add_trace_gap_of_rows(points.points, plot.cautions);
  }
  if (std::string& caption = plot.subtitle; !along) {
    caption = caption.substr(0, std::min(caption.find(','), caption.find(" with their")));
  }
  if (const auto missing = std::ranges::count_if(
          points.points,
          [&](const Points::Point& point) { return !point.row.value(metrics.front()); });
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
