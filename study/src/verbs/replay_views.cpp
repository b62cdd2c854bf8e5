#include "src/verbs/replay_views.hpp"

#include <fmt/format.h>

#include "formats/output/json.hpp"
#include "formats/output/wording.hpp"
#include "src/plots/result_plots.hpp"

namespace cachechain {
namespace {

double miss_ratio(const ReplayResult& result) {
  return static_cast<double>(result.misses) / result.requests;
}

Plot::Panel bars_by_policy(const std::vector<ReplayResult>& results) {
  using Style = Plot::Series::Style;
  Plot::Panel panel{
      {"policy, with room for " + counted(results.front().capacity, "object")},
      {"miss ratio"},
      "",
      {{"on the trace", Style::bars}, {"if requests were independent", Style::bars, 0, {}, 1}}};
  for (const ReplayResult& result : results) {
    const double place = panel.x.names.size();
    panel.x.names.push_back(result.policy);
    panel.series[0].points.emplace_back(place, miss_ratio(result), 0, 0);
    if (result.independent) {
      panel.series[1].points.emplace_back(place, result.independent->metrics["user_miss"].value, 0,
                                          0);
    }
  }
  set_bars_side_by_side(panel);
  return panel;
}

Plot::Panel curves_by_policy(std::vector<ReplayResult> results, std::size_t capacities) {
  using Style = Plot::Series::Style;
  Plot::Panel panel{{"capacity, in objects"}, {"miss ratio"}};
  for (std::size_t look = 0; look * capacities < results.size(); ++look) {
    const std::span own = std::span(results).subspan(look * capacities, capacities);
    std::ranges::sort(own, {}, &ReplayResult::capacity);
    // Where most capacities would crowd into the first tenth of the axis.
    panel.x.logarithmic =
        own.front().capacity > 0 && own[capacities / 2].capacity < own.back().capacity / 8;
    const std::string& policy = own.front().policy;
    Plot::Series replayed{policy, Style::curve, look};
    Plot::Series model{policy + ", if requests were independent", Style::curve, look, {}, 1};
    for (const ReplayResult& result : own) {
      replayed.points.emplace_back(result.capacity, miss_ratio(result), 0, 0);
      if (result.independent) {
        model.points.emplace_back(result.capacity, result.independent->metrics["user_miss"].value,
                                  0, 0);
      }
    }
    panel.series.insert(panel.series.end(), {replayed, model});
  }
  return panel;
}

}  // namespace

Table replay_table(const std::vector<ReplayResult>& results, bool independent) {
  Table table{.columns = {"policy", "capacity", "requests", "hits", "misses", "miss_ratio"}};
  if (independent) {
    table.columns.insert(table.columns.end(),
                         {"if_independent", "method", "shuffled", "shuffled_standard_error"});
  }
  for (const ReplayResult& result : results) {
    auto& row = table.rows.emplace_back(1, result.policy);
    for (const std::int64_t count :
         {result.capacity, result.requests, result.hits, result.misses}) {
      row.emplace_back(count);
    }
    row.emplace_back(miss_ratio(result));
    if (result.independent) {
      row.insert(row.end(), {result.independent->metrics["user_miss"].value,
                             std::string(result.independent->exact ? "exact" : "approximate")});
    }
    if (result.shuffled) {
      row.resize(table.columns.size() - 2);
      row.insert(row.end(), {result.shuffled->value, result.shuffled->standard_error});
    }
  }
  return table;
}

Json replay_json(const std::vector<ReplayResult>& results, std::size_t distinct) {
  Json json{{"distinct", distinct}, {"results", Json::array()}};
  for (const ReplayResult& result : results) {
    json["results"].push_back(
        {{"policy", result.policy},
         {"capacity", result.capacity},
         {"counts",
          {{"requests", result.requests}, {"hits", result.hits}, {"misses", result.misses}}},
         {"miss_ratio", miss_ratio(result)}});
    if (result.independent) {
      json["results"].back()["independent"] = json_of(*result.independent);
    }
    if (result.shuffled) {
      json["results"].back().update({{"shuffled", result.shuffled->value},
                                     {"shuffled_standard_error", result.shuffled->standard_error}});
    }
  }
  return json;
}

Document replay_document(const std::vector<ReplayResult>& results, const ReplayOptions& options,
                         double requests, std::size_t distinct) {
  Document document;
  document.say(fmt::format(
      "{} for {}, of which the first {} are not counted. Caches start "
      "empty, and capacities count objects.",
      counted(requests, "request"), counted(distinct, "distinct id"), grouped(options.warmup)));
  if (results.empty()) {
    return document;
  }
  document.add(grid_of(replay_table(results, options.independent)));
  if (options.independent) {
    document.say(
        fmt::format("miss_ratio is the trace's own. shuffled is the mean for the same "
                    "requests in {} random orders, with the same empty start and "
                    "warm-up. The gap between these two is what the order does: a trace "
                    "that misses less has locality in time, which the models leave out.",
                    results.front().shuffled->samples.size()));
    document.say(
        "if_independent is the long run of independent requests with the trace's "
        "frequencies. Its gap to shuffled is no locality. It comes from the trace being "
        "finite: the caches start empty, and an id's first request always misses.");
  }
  return document;
}

Plot replay_plot(const std::vector<ReplayResult>& results, std::size_t capacities,
                 const std::string& trace) {
  return {.title = fmt::format("The trace {}, of {}", trace,
                               counted(results.front().requests, "request")),
          .panels = {capacities == 1 ? bars_by_policy(results)
                                     : curves_by_policy(results, capacities)}};
}

}  // namespace cachechain
