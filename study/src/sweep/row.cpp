#include "src/sweep/row.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>
#include <tuple>

#include "base/text.hpp"

namespace cachechain {
namespace {

constexpr const char* no_cautions = "none";
constexpr std::array<std::string_view, 4> leading_columns{"status", "solved_by", "direct",
                                                          "detectable"};
constexpr std::array<std::string_view, 3> trailing_columns{"reason", "notes", "cautions"};
constexpr std::array<std::string_view, 17> metric_order{
    "user_miss",       "user_hit",   "response_time", "fallback",      "hit",
    "delivered",       "server_hit", "hops",          "cache_hit_",    "origin_load",
    "response_time_p", "waiting",    "link_use",      "eviction_rate", "round_trip_time",
    "lost_packets",    "unanswered"};
/// What may follow a metric's name: first an engine, then a part of its interval.
constexpr std::array<std::string_view, 3> engine_endings{"_montecarlo", "_eventsim", "_vod"};
constexpr std::array<std::string_view, 4> part_endings{"_standard_error", "_error", "_low",
                                                       "_high"};

/// 0 if it has none of them, else one more than the place of the ending, which is cut off.
std::size_t cut_ending(std::string_view& name, std::span<const std::string_view> endings) {
  for (std::size_t i = 0; i < endings.size(); ++i) {
    if (name.ends_with(endings[i])) {
      name.remove_suffix(endings[i].size());
      return i + 1;
    }
  }
  return 0;
}

auto order_key(std::string_view column) {
  const auto place_in = [&](const auto& names) {
    return static_cast<std::size_t>(std::ranges::find(names, column) - names.begin());
  };
  const std::size_t leading = place_in(leading_columns);
  const std::size_t trailing = (place_in(trailing_columns) + 1) % (trailing_columns.size() + 1);
  const std::size_t part = cut_ending(column, part_endings);
  const std::size_t engine = cut_ending(column, engine_endings);
  const std::string_view metric = column;
  column = column.substr(0, column.find_last_not_of("0123456789") + 1);
  return std::tuple(leading, trailing, place_in(metric_order), metric.size(), metric, engine, part);
}

void add_cautions(const Json& part, Json& row) {
  std::string text = row.value("cautions", "");
  for (const std::string caution : part["cautions"]) {
    text += text.find(caution) != std::string::npos ? "" : (text.empty() ? "" : "; ") + caution;
  }
  row["cautions"] = text;
}

void add_solution(const Json& solution, Json& row) {
  add_cautions(solution, row);
  row["solved_by"] = solution["method"];
  for (const auto& [name, metric] : solution["metrics"].items()) {
    row[name] = metric["value"];
    row[name + "_error"] = metric["error"];
  }
}

void add_estimate(const Json& estimate, const std::string& ending, Json& row) {
  add_cautions(estimate, row);
  for (const auto& [name, metric] : estimate["metrics"].items()) {
    row[name + ending] = metric["value"];
    for (const std::string part : {"standard_error", "low", "high"}) {
      row[joined({name + ending, part}, "_")] = metric[part];
    }
  }
}

}  // namespace

Json row_of(const Json& result) {
  Json row{{"status", result.value("status", result.value("verdict", "ok"))}};
  std::set<std::string> notes = result.value("notes", std::set<std::string>());
  if (result.contains("verdict")) {
    row.update({{"direct", result["direct"].dump()}, {"detectable", result["detectable"]}});
    if (!result["solution"].is_null()) {
      add_solution(result["solution"], row);
    }
    for (const Json& estimate : result.value("estimates", Json::array())) {
      add_estimate(estimate, "_" + estimate["engine"].get<std::string>(), row);
      notes.merge(estimate["notes"].get<std::set<std::string>>());
    }
  } else if (result.contains("method")) {
    add_solution(result, row);
  } else if (result.contains("metrics")) {
    add_estimate(result, "", row);
  }
  if (row.contains("solved_by") && row["cautions"].get<std::string>().empty()) {
    row["cautions"] = no_cautions;
  }
  row["reason"] = row["status"] == "pass" ? "" : one_line(result.value("reason", ""));
  row["notes"] = one_line(joined({notes.begin(), notes.end()}, " "));
  std::vector<std::string> columns;
  for (const auto& [column, value] : row.items()) {
    if (value.is_string() ? !value.get<std::string>().empty()
                          : value.is_number() && std::isfinite(value.get<double>())) {
      columns.push_back(column);
    }
  }
  std::ranges::sort(columns, column_precedes);
  Json ordered;
  std::ranges::for_each(columns, [&](const std::string& column) { ordered[column] = row[column]; });
  return ordered;
}

void upgrade_row(Json& row) {
  if (row.contains("solved_by") && !row.contains("cautions")) {
    row["cautions"] = "cautions not recorded";
  }
}

std::vector<std::string> cautions_in(const Json& row) {
  const std::string text = row.value("cautions", no_cautions);
  return text == no_cautions ? std::vector<std::string>() : split(text, ';');
}

bool column_precedes(const std::string& a, const std::string& b) {
  return order_key(a) < order_key(b);
}

bool is_text_column(const std::string& column) {
  return column != "detectable" && std::ranges::count(leading_columns, column) +
                                           std::ranges::count(trailing_columns, column) >
                                       0;
}

bool is_metric_column(const std::string& column) {
  std::string_view name = column;
  return !is_text_column(column) && column != "detectable" &&
         cut_ending(name, part_endings) + cut_ending(name, engine_endings) == 0;
}

}  // namespace cachechain
