#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "base/units.hpp"
#include "formats/model_file.hpp"
#include "formats/output/json.hpp"
#include "models/traffic/trace_gap.hpp"
#include "src/fit/fit_outcome.hpp"

namespace cachechain {
namespace {

using FitAxis = FittedModel::Axis;
using RatioKind = double ComparedCurve::Ratios::*;

constexpr RatioKind request_ratio = &ComparedCurve::Ratios::of_requests;
constexpr RatioKind byte_ratio = &ComparedCurve::Ratios::of_bytes;

/// One table and one panel: a ratio along one axis, for each policy.
struct CurveSet {
  FitAxis axis = FitAxis::objects;
  RatioKind ratio = request_ratio;
  /// Places among the outcome's curves.
  std::vector<std::size_t> curves;
};

std::vector<CurveSet> curve_sets(const FitOutcome& outcome) {
  std::vector<CurveSet> sets;
  for (CurveSet set :
       {CurveSet{FitAxis::objects}, CurveSet{FitAxis::bytes}, CurveSet{FitAxis::bytes, byte_ratio},
        CurveSet{FitAxis::ttl}, CurveSet{FitAxis::idle}}) {
    for (std::size_t c = 0; c < outcome.curves.size(); ++c) {
      if (outcome.curves[c].axis == set.axis) {
        set.curves.push_back(c);
      }
    }
    if (!set.curves.empty()) {
      sets.push_back(std::move(set));
    }
  }
  return sets;
}

std::string axis_in_words(FitAxis axis) {
  constexpr std::array words{"capacity in objects", "capacity in bytes", "time to live",
                             "idle time"};
  return words.at(static_cast<std::size_t>(axis));
}

std::string ratio_in_words(const CurveSet& set) {
  return set.ratio == byte_ratio ? "byte miss ratio" : "miss ratio";
}

std::string shown_place(FitAxis axis, double at) {
  if (is_timer(axis)) {
    return shown_seconds(at);
  }
  return axis == FitAxis::bytes ? shown_bytes(at) : grouped(at);
}

/// The gap that an answer for this curve carries, over the usual range or over all that was tried.
double carried_gap(const FittedModel& model, const FittedModel::CheckedCurve& curve,
                   bool anywhere) {
  const LargestGaps gaps =
      anywhere ? largest_gaps(model, curve, 0, HUGE_VAL) : usual_gaps(model, curve);
  return std::max(gaps.of_requests, curve.axis == FitAxis::bytes ? gaps.of_bytes : 0);
}

double largest_carried_gap(const FittedModel& model, bool anywhere) {
  double largest = 0;
  for (const FittedModel::CheckedCurve& curve : model.checks) {
    largest = std::max(largest, carried_gap(model, curve, anywhere));
  }
  return largest;
}

/// The policies and timers whose gap is large.
std::vector<std::string> poorly_described(const FittedModel& model, bool anywhere) {
  std::vector<std::string> names;
  for (const FittedModel::CheckedCurve& curve : model.checks) {
    if (carried_gap(model, curve, anywhere) > large_trace_gap) {
      add_once(names, is_timer(curve.axis) ? "the " + axis_in_words(curve.axis) : curve.policy);
    }
  }
  return names;
}

Document::Grid grid_of_set(const FitOutcome& outcome, const CurveSet& set) {
  const FittedModel& model = outcome.fit.model;
  Document::Grid grid{.columns = {"policy", "from"}};
  for (const ComparedCurve::Point& point : outcome.curves[set.curves.front()].points) {
    if (point.is_landmark) {
      grid.columns.push_back(shown_place(set.axis, point.at));
    }
  }
  grid.columns.insert(grid.columns.end(), {"usual gap", "any gap"});
  for (const std::size_t c : set.curves) {
    std::vector<std::string> replayed{is_timer(set.axis) ? "any" : outcome.curves[c].policy,
                                      "replay"};
    std::vector<std::string> predicted{"", "model"};
    for (const ComparedCurve::Point& point : outcome.curves[c].points) {
      if (point.is_landmark) {
        replayed.push_back(fmt::format("{:.4f}", point.replay.*set.ratio));
        predicted.push_back(fmt::format("{:.4f}", point.model.*set.ratio));
      }
    }
    for (const LargestGaps& gaps :
         {usual_gaps(model, model.checks[c]), largest_gaps(model, model.checks[c], 0, HUGE_VAL)}) {
      predicted.push_back(
          fmt::format("{:.4f}", set.ratio == byte_ratio ? gaps.of_bytes : gaps.of_requests));
    }
    replayed.resize(predicted.size());
    grid.rows.insert(grid.rows.end(), {replayed, predicted});
  }
  return grid;
}

Plot::Panel panel_of_set(const FitOutcome& outcome, const CurveSet& set) {
  using Quantity = Plot::Axis::Quantity;
  Plot::Panel panel{.x = {.label = axis_in_words(set.axis), .logarithmic = true},
                    .y = {.label = ratio_in_words(set)}};
  if (set.axis != FitAxis::objects) {
    panel.x.quantity = is_timer(set.axis) ? Quantity::seconds : Quantity::bytes;
  }
  // More curves than colours could not be told apart, so then only the first few are drawn.
  const std::size_t drawn = set.curves.size() <= plot_colours.size() ? set.curves.size() : 4;
  for (std::size_t look = 0; look < drawn; ++look) {
    const ComparedCurve& curve = outcome.curves[set.curves[look]];
    Plot::Series replayed{.name = is_timer(set.axis) ? "any policy" : curve.policy, .look = look};
    Plot::Series predicted{.style = Plot::Series::Style::line, .look = look, .dashes = 1};
    for (const ComparedCurve::Point& point : curve.points) {
      replayed.points.emplace_back(point.at, point.replay.*set.ratio, 0, 0);
      predicted.points.emplace_back(point.at, point.model.*set.ratio, 0, 0);
    }
    panel.series.insert(panel.series.end(), {replayed, predicted});
  }
  return panel;
}

/// The cells of one point, after its policy and its axis.
Table table_of_curve(const ComparedCurve& curve, bool has_sizes) {
  Table table{.columns = {"at", "replay_miss", "model_miss", "gap"}};
  if (has_sizes) {
    table.columns.insert(table.columns.end(), {"replay_byte_miss", "model_byte_miss", "byte_gap"});
  }
  for (const ComparedCurve::Point& point : curve.points) {
    auto& row = table.rows.emplace_back();
    row.push_back(is_timer(curve.axis) ? Table::Cell(point.at)
                                       : Table::Cell(static_cast<std::int64_t>(point.at)));
    for (const RatioKind ratio : {request_ratio, byte_ratio}) {
      row.insert(row.end(), {point.replay.*ratio, point.model.*ratio,
                             point.model.*ratio - point.replay.*ratio});
    }
    row.resize(table.columns.size());
  }
  return table;
}

}  // namespace

std::string fit_verdict(const FitOutcome& outcome) {
  const FittedModel& model = outcome.fit.model;
  if (model.checks.empty()) {
    return "The model was not checked against the trace, so its answers may be far from it.";
  }
  const double usual = largest_carried_gap(model, false);
  const double anywhere = largest_carried_gap(model, true);
  std::string text =
      usual > large_trace_gap
          ? fmt::format(
                "THE MODEL DOES NOT DESCRIBE THIS TRACE for {}: in the usual range its miss "
                "ratio is off by up to {:.2g}.",
                listed_with_and(poorly_described(model, false)), usual)
          : fmt::format(
                "In the usual range, the model's miss ratio is within {:.2g} of the replay's.",
                usual);
  if (anywhere > std::max(usual, large_trace_gap)) {
    const bool is_like_loop =
        has_cliff(model, FitAxis::objects) || has_cliff(model, FitAxis::bytes);
    text += fmt::format(
        " {} up to {:.2g}, and by more than {} for {}.",
        is_like_loop ? "OUTSIDE THAT RANGE THE MODEL DOES NOT DESCRIBE THIS TRACE: it is off by"
                     : "Outside that range it is off by",
        anywhere, large_trace_gap, listed_with_and(poorly_described(model, true)));
  }
  return text +
         " Every answer from the model will state the gap that applies to the cache in question.";
}

Document curves_document(const FitOutcome& outcome) {
  Document document;
  for (const CurveSet& set : curve_sets(outcome)) {
    document.say(fmt::format("The {} by {}{}:", ratio_in_words(set), axis_in_words(set.axis),
                             is_timer(set.axis) ? ", in a cache that never evicts" : ""));
    document.add(grid_of_set(outcome, set));
  }
  if (!outcome.curves.empty()) {
    document.say(fmt::format(
        "A gap is the difference between the model and a replay of the trace. 'usual gap' is the "
        "largest in the usual range. For a capacity, that range is {0}% to {1}% of what would hold "
        "the whole trace. For a time, it is {0}% to {1}% of the trace's length. 'any gap' is the "
        "largest at any point tried; JSON "
        "and CSV list all the points. A replay starts with an empty cache while the model "
        "describes the long run, so they differ more for large caches.",
        100 * least_usual_share, 100 * most_usual_share));
  }
  return document;
}

Document fit_document(const FitOutcome& outcome) {
  Document document;
  document.say("The trace " + outcome.trace + ":");
  document.add(trace_facts_grid(outcome.fit));
  document.append(curves_document(outcome));
  document.say(fit_verdict(outcome));
  return document;
}

Json fit_json(const FitOutcome& outcome) {
  const FittedModel& model = outcome.fit.model;
  Json json = trace_facts_json(outcome.fit);
  const double usual = largest_carried_gap(model, false);
  json.update({{"measured_error", model.checks.empty() ? Json() : Json(usual)},
               {"describes_trace", model.checks.empty() ? Json() : Json(usual <= large_trace_gap)},
               {"trace_gap", fit_verdict(outcome)},
               {"curves", Json::array()}});
  for (std::size_t c = 0; c < outcome.curves.size(); ++c) {
    const ComparedCurve& curve = outcome.curves[c];
    json["curves"].push_back({{"policy", curve.policy},
                              {"axis", axis_names()[static_cast<std::size_t>(curve.axis)]},
                              {"measured_error", carried_gap(model, model.checks[c], false)},
                              {"largest_gap", carried_gap(model, model.checks[c], true)},
                              {"points", json_of(table_of_curve(curve, model.has_sizes()))}});
  }
  json["model"] = json_of(model);
  return json;
}

Table fit_table(const FitOutcome& outcome) {
  Table all = table_of_curve({}, outcome.fit.model.has_sizes());
  all.columns.insert(all.columns.begin(), {"policy", "axis"});
  for (const ComparedCurve& curve : outcome.curves) {
    for (auto& row : table_of_curve(curve, outcome.fit.model.has_sizes()).rows) {
      row.insert(row.begin(), {curve.policy, axis_names()[static_cast<std::size_t>(curve.axis)]});
      all.rows.push_back(std::move(row));
    }
  }
  return all;
}

Plot fit_plot(const FitOutcome& outcome) {
  if (outcome.curves.empty()) {
    throw BadInput("a model that was not checked has no curves to draw; leave out " +
                   Remedy{"no-check"});
  }
  Plot plot{.title = "A model fitted to " + outcome.trace,
            .subtitle = "The replay has markers, and the model is dashed"};
  for (const CurveSet& set : curve_sets(outcome)) {
    plot.panels.push_back(panel_of_set(outcome, set));
  }
  if (largest_carried_gap(outcome.fit.model, false) > large_trace_gap) {
    plot.cautions = {"the model does not describe its trace"};
  }
  return plot;
}

}  // namespace cachechain
