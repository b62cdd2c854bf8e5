#include "src/replay/replay_plots.hpp"

#include <fmt/format.h>

#include <map>
#include <ranges>
#include <set>

#include "base/text.hpp"
#include "src/plots/result_plots.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

using Rows = std::vector<ReplayRow>;

/// An option that can run along the x axis.
struct ReplayAxis {
  std::string option;
  Plot::Axis axis;
  /// None for a row that has no place on it.
  std::function<std::optional<double>(const ReplayRow&)> place_of;

  std::set<double> places(const Rows& rows) const {
    std::set<double> all;
    for (const ReplayRow& row : rows) {
      if (const std::optional<double> place = place_of(row)) {
        all.insert(*place);
      }
    }
    return all;
  }
};

std::optional<double> seconds_of(const std::optional<Number>& timer, const ReplayRow& row) {
  return timer ? std::optional(timer->value() * row.time_unit) : std::nullopt;
}

std::optional<double> capacity_in(bool bytes, const ReplayRow& row) {
  const bool is_there =
      row.result.capacity_in_bytes == bytes && row.result.capacity != unlimited_capacity;
  return is_there ? std::optional<double>(row.result.capacity) : std::nullopt;
}

/// The one with the most values. None if the rows differ in none of them.
std::optional<ReplayAxis> axis_for(const Rows& rows) {
  const std::vector<ReplayAxis> axes{
      {"capacity", {"capacity, in objects"}, std::bind_front(capacity_in, false)},
      {"capacity",
       {.label = "capacity", .quantity = Plot::Axis::Quantity::bytes},
       std::bind_front(capacity_in, true)},
      {"ttl",
       {.label = "time to live", .quantity = Plot::Axis::Quantity::seconds},
       [](const ReplayRow& row) { return seconds_of(row.expiry.ttl, row); }},
      {"idle",
       {.label = "idle time", .quantity = Plot::Axis::Quantity::seconds},
       [](const ReplayRow& row) { return seconds_of(row.expiry.idle, row); }}};
  ReplayAxis best =
      std::ranges::max(axes, {}, [&](const ReplayAxis& one) { return one.places(rows).size(); });
  const std::set<double> places = best.places(rows);
  if (places.size() < 2) {
    return std::nullopt;
  }
  // Where most values would crowd into the first tenth of the axis.
  best.axis.logarithmic =
      *places.begin() > 0 &&
      *std::next(places.begin(), (places.size() - 1) / 2) < *places.rbegin() / 8;
  return best;
}

/// The series of this name, which is added if it is new.
Plot::Series& series_named(const std::string& name, std::size_t look, std::size_t dashes,
                           Plot::Panel& panel) {
  const auto known = std::ranges::find(panel.series, name, &Plot::Series::name);
  return known != panel.series.end() ? *known
                                     : panel.series.emplace_back(Plot::Series{
                                           name, Plot::Series::Style::curve, look, {}, dashes});
}

Plot::Panel curves_of(const Rows& rows, const ReplayAxis& along, const std::string& metric) {
  Plot::Panel panel{along.axis, {in_words(metric)}};
  const std::set<double> places = along.places(rows);
  std::vector<std::string> labels;
  std::map<std::size_t, Plot::Series> intervals;
  for (const ReplayRow& row : rows) {
    const std::optional<double> value = metric_of(counts_of(row.result), metric);
    if (!value) {
      continue;
    }
    const std::string label = label_among(rows, row, along.option);
    add_once(labels, label);
    const std::size_t look = std::ranges::find(labels, label) - labels.begin();
    const std::optional<double> place = along.place_of(row);
    if (!place) {
      // Such as a cache without a limit, which is a level for the curves to approach.
      panel.series.push_back({label_among(rows, row),
                              Plot::Series::Style::line,
                              look,
                              {{*places.begin(), *value, 0, 0}, {*places.rbegin(), *value, 0, 0}},
                              2});
      continue;
    }
    series_named(label, look, 0, panel).points.emplace_back(*place, *value, 0, 0);
    if (const std::optional<SampleIntervals::Range> interval = interval_of(row, metric)) {
      intervals.try_emplace(look, Plot::Series{"", Plot::Series::Style::band, look})
          .first->second.points.emplace_back(*place, *value, interval->low, interval->high);
    }
    if (row.result.independent) {
      series_named(label + ", if requests were independent", look, 1, panel)
          .points.emplace_back(*place, row.result.independent->metrics["user_miss"].value, 0, 0);
    }
  }
  std::ranges::copy(intervals | std::views::values, std::back_inserter(panel.series));
  std::ranges::for_each(panel.series, [](Plot::Series& one) { std::ranges::sort(one.points); });
  return panel;
}

/// Cuts off the capacities at which no curve has yet begun to fall, and those at which all have
/// reached their floor.
void keep_useful_range(std::vector<Plot::Panel>& panels) {
  // As shares of a curve's whole fall. The last gains matter more, since that is where caches run.
  constexpr double unseen_at_start = 0.02;
  constexpr double unseen_at_end = 0.002;
  double low = HUGE_VAL;
  double high = 0;
  for (const Plot::Panel& panel : panels) {
    for (const Plot::Series& series : panel.series) {
      const auto y = [&](std::size_t i) { return std::get<1>(series.points[i]); };
      const std::size_t last = series.points.size() - 1;
      const double fall = std::abs(y(0) - y(last));
      std::size_t from = 0;
      while (from < last && std::abs(y(from + 1) - y(0)) < unseen_at_start * fall) {
        ++from;
      }
      std::size_t to = last;
      while (to > from + 1 && std::abs(y(to - 2) - y(last)) < unseen_at_end * fall) {
        --to;
      }
      low = std::min(low, std::get<0>(series.points[from]));
      high = std::max(high, std::get<0>(series.points[to]));
    }
  }
  for (Plot::Panel& panel : panels) {
    for (Plot::Series& series : panel.series) {
      std::erase_if(series.points, [&](const auto& point) {
        return std::get<0>(point) < low || std::get<0>(point) > high;
      });
    }
  }
}

Plot::Panel bars_of(const Rows& rows, const std::string& metric) {
  using Style = Plot::Series::Style;
  const bool has_one_room = std::ranges::all_of(rows, [&](const ReplayRow& row) {
    return shown_capacity(row.result) == shown_capacity(rows.front().result);
  });
  Plot::Panel panel{
      {has_one_room ? "policy, with room for " + room_in_words(rows.front().result) : "cache"},
      {in_words(metric)},
      "",
      {{"on the trace", Style::bars}, {"if requests were independent", Style::bars, 0, {}, 1}}};
  Plot::Series intervals{"", Style::intervals, black_look};
  for (const ReplayRow& row : rows) {
    const double place = panel.x.names.size();
    panel.x.names.push_back(label_among(rows, row));
    if (const std::optional<double> value = metric_of(counts_of(row.result), metric)) {
      panel.series[0].points.emplace_back(place, *value, 0, 0);
      if (const std::optional<SampleIntervals::Range> interval = interval_of(row, metric)) {
        intervals.points.emplace_back(place, *value, interval->low, interval->high);
      }
    }
    if (row.result.independent) {
      panel.series[1].points.emplace_back(place, row.result.independent->metrics["user_miss"].value,
                                          0, 0);
    }
  }
  set_bars_side_by_side(panel);
  if (!intervals.points.empty()) {
    panel.series.push_back(std::move(intervals));
  }
  return panel;
}

Plot::Panel over_time(const Rows& rows, const std::string& metric) {
  const bool has_times = std::ranges::all_of(rows, [](const ReplayRow& row) {
    return !row.result.series.empty() && row.result.series.front().time;
  });
  Plot::Panel panel{has_times ? Plot::Axis{.label = "time since the trace began",
                                           .quantity = Plot::Axis::Quantity::seconds}
                              : Plot::Axis{"requests served"},
                    {in_words(metric)}};
  for (const ReplayRow& row : rows) {
    Plot::Series& series = panel.series.emplace_back(
        Plot::Series{label_among(rows, row), Plot::Series::Style::curve, panel.series.size()});
    for (const ReplayWindow& window : row.result.series) {
      if (const std::optional<double> value = metric_of(window, metric)) {
        series.points.emplace_back(has_times ? *window.time * row.time_unit : window.start, *value,
                                   0, 0);
      }
    }
  }
  return panel;
}

}  // namespace

Plot replay_plot(const ReplayOutcome& outcome) {
  const Rows& rows = outcome.rows;
  if (rows.empty()) {
    throw BadInput("nothing was replayed, so there is nothing to plot; give " + Remedy{"capacity"});
  }
  const ReplayRow& first = rows.front();
  Plot plot{.title = fmt::format("The trace {}, of {}", outcome.trace,
                                 counted(first.result.requests, "request"))};
  for (std::size_t look = 0; look < rows.size(); ++look) {
    if (const std::optional<Addendum>& finding = rows[look].finding) {
      merge_panel(*finding->panel, look,
                  label_among(rows, rows[look], finding->shown.front().first), plot);
    }
  }
  if (has_estimates(rows)) {
    plot.subtitle = "Estimates from a sample of the ids, with 95% intervals";
  }
  const std::optional<ReplayAxis> along = axis_for(rows);
  for (const std::string metric : {"miss_ratio", "byte_miss_ratio", "stale_ratio"}) {
    const bool is_counted = std::ranges::any_of(rows, [&](const ReplayRow& row) {
      return metric_of(counts_of(row.result), metric).has_value();
    });
    if (is_counted && !first.result.series.empty()) {
      plot.panels.push_back(over_time(rows, metric));
    } else if (is_counted && !first.finding) {
      plot.panels.push_back(along ? curves_of(rows, *along, metric) : bars_of(rows, metric));
    }
  }
  if (outcome.is_default_curve && along && along->option == "capacity" &&
      first.result.series.empty()) {
    keep_useful_range(plot.panels);
  }
  return plot;
}

}  // namespace cachechain
