#include "src/sweep/row.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <tuple>

#include "base/text.hpp"
#include "formats/output/json.hpp"

namespace cachechain {
namespace {

using Names = std::span<const std::string_view>;

/// The order of metrics in a table. "cache_hit_" stands for cache_hit_1, cache_hit_2 and so on.
constexpr std::array<std::string_view, 18> metric_order{
    "user_miss",  "user_hit", "response_time", "fallback",        "hit",          "delivered",
    "server_hit", "hops",     "cache_hit_",    "origin_load",     "byte_miss",    "response_time_p",
    "waiting",    "link_use", "eviction_rate", "round_trip_time", "lost_packets", "unanswered"};
constexpr std::array<std::string_view, 4> engine_order{"", "montecarlo", "eventsim", "vod"};

// These are in the order of their enums.
constexpr std::array<std::string_view, 9> kind_names{"status",     "solved_by", "direct",
                                                     "detectable", "",          "measured_error",
                                                     "reason",     "notes",     "cautions"};
constexpr std::array<std::string_view, 5> part_names{"", "standard_error", "error", "low", "high"};
constexpr std::array<std::string_view, 6> status_names{"ok",           "pass",    "fail",
                                                       "inconclusive", "refused", "no answer"};

/// An exact row with no cautions stores this word. That tells it from a row of the first release,
/// which did not record cautions at all.
constexpr std::string_view no_cautions = "none";

std::size_t place_in(Names names, std::string_view name) {
  return std::ranges::find(names, name) - names.begin();
}

/// Cuts "_low" off "hit_low", and returns its place among the `endings`; 0 if it has none of them.
std::size_t cut_ending(std::string_view& heading, Names endings) {
  for (std::size_t i = 1; i < endings.size(); ++i) {
    if (heading.ends_with(endings[i]) &&
        heading.substr(0, heading.size() - endings[i].size()).ends_with('_')) {
      heading.remove_suffix(endings[i].size() + 1);
      return i;
    }
  }
  return 0;
}

void add_number(const Column& column, std::optional<double> number, Row& row) {
  if (number && std::isfinite(*number)) {
    row.metrics[column] = *number;
  }
}

void add_solution(const Solution& solution, Row& row) {
  row.solved_by = solution.method;
  row.measured_error = solution.measured_error;
  row.cautions = cautions_of(solution);
  for (const Value& metric : solution.metrics) {
    add_number({.metric = metric.name}, metric.value, row);
    add_number({.metric = metric.name, .part = Column::Part::error}, metric.error, row);
  }
}

void add_estimate(const Estimate& estimate, const std::string& engine, Row& row) {
  using enum Column::Part;
  if (estimate.trace_gap) {
    row.measured_error = estimate.trace_gap->largest;
  }
  for (const std::string& caution : cautions_of(estimate)) {
    add_once(row.cautions, caution);
  }
  for (const Interval& metric : estimate.metrics) {
    for (const auto& [part, number] : {std::pair{value, metric.value},
                                       {standard_error, metric.standard_error},
                                       {low, metric.low},
                                       {high, metric.high}}) {
      add_number({.metric = metric.name, .engine = engine, .part = part}, number, row);
    }
  }
}

/// The notes of both lists as one message, sorted and without repeats.
Message merged_notes(Notes notes, const Notes& more) {
  notes.insert(notes.end(), more.begin(), more.end());
  std::ranges::sort(notes, {}, &Message::text);
  notes.erase(std::ranges::unique(notes).begin(), notes.end());
  return joined_messages(notes, " ");
}

}  // namespace

bool metric_precedes(const std::string& a, const std::string& b) {
  const auto key = [](std::string_view name) {
    const std::string_view stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
    return std::tuple(place_in(metric_order, stem), name.size(), name);
  };
  return key(a) < key(b);
}

Column Column::named(std::string_view heading) {
  if (const std::size_t kind = place_in(kind_names, heading); kind < kind_names.size()) {
    return {static_cast<Kind>(kind)};
  }
  const auto part = static_cast<Part>(cut_ending(heading, part_names));
  const std::string_view engine = engine_order.at(cut_ending(heading, engine_order));
  return {Kind::metric, std::string(heading), std::string(engine), part};
}

std::string Column::name() const {
  if (kind != Kind::metric) {
    return std::string(kind_names.at(static_cast<int>(kind)));
  }
  std::string heading = metric;
  if (!engine.empty()) {
    heading += "_" + engine;
  }
  if (part != Part::value) {
    heading += '_';
    heading += part_names.at(static_cast<int>(part));
  }
  return heading;
}

bool Column::operator<(const Column& other) const {
  if (kind != other.kind) {
    return kind < other.kind;
  }
  if (metric != other.metric) {
    return metric_precedes(metric, other.metric);
  }
  if (engine != other.engine) {
    return place_in(engine_order, engine) < place_in(engine_order, other.engine);
  }
  return part < other.part;
}

std::optional<double> Row::number(const std::string& metric, const std::string& engine,
                                  Column::Part part) const {
  const auto found = metrics.find({.metric = metric, .engine = engine, .part = part});
  return found != metrics.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<std::string> Row::first_engine(const std::string& metric, Column::Part part) const {
  for (const auto& [column, number] : metrics) {
    if (column.metric == metric && column.part == part) {
      return column.engine;
    }
  }
  return std::nullopt;
}

std::optional<double> Row::value(const std::string& metric) const {
  return number(metric, first_engine(metric, Column::Part::value).value_or(""));
}

std::string name_of(Row::Status status) {
  return std::string(status_names.at(static_cast<int>(status)));
}

Row row_of(const Solution& solution, const Notes& notes) {
  Row row{.notes = merged_notes(notes, {solution.notes.begin(), solution.notes.end()})};
  add_solution(solution, row);
  return row;
}

Row row_of(const Estimate& estimate, const Notes& notes) {
  Row row{.notes = merged_notes(notes, estimate.messages)};
  add_estimate(estimate, "", row);
  return row;
}

Row row_of(const Verification& verification, const Notes& notes) {
  Row row{.status = Row::Status::pass, .direct = verification.direct};
  if (verification.verdict != Verdict::pass) {
    row.status =
        verification.verdict == Verdict::fail ? Row::Status::fail : Row::Status::inconclusive;
    row.reason = verification.explanation;
  }
  if (std::isfinite(verification.detectable)) {
    row.detectable = verification.detectable;
  }
  const Verification::Part& own = verification.parts.front();
  if (own.exact) {
    add_solution(*own.exact, row);
  }
  Notes of_engines;
  for (const Estimate& estimate : own.estimates) {
    add_estimate(estimate, estimate.engine, row);
    of_engines.insert(of_engines.end(), estimate.messages.begin(), estimate.messages.end());
  }
  row.notes = merged_notes(notes, of_engines);
  return row;
}

Cells cells_of(const Row& row) {
  using enum Column::Kind;
  const bool says_none = row.cautions.empty() && !row.solved_by.empty();
  Cells cells{{{status}, name_of(row.status)},
              {{solved_by}, row.solved_by},
              {{reason}, one_line(row.reason.text())},
              {{notes}, one_line(row.notes.text())},
              {{cautions}, says_none ? std::string(no_cautions) : joined(row.cautions, "; ")}};
  std::erase_if(cells, [](const auto& cell) { return std::get<std::string>(cell.second).empty(); });
  if (row.direct) {
    cells[{direct}] = *row.direct ? "true" : "false";
  }
  if (row.detectable) {
    cells[{detectable}] = *row.detectable;
  }
  if (row.measured_error) {
    cells[{measured_error}] = *row.measured_error;
  }
  cells.insert(row.metrics.begin(), row.metrics.end());
  return cells;
}

Json json_of(const Row& row) {
  Json json;
  for (const auto& [column, cell] : cells_of(row)) {
    json[column.name()] = json_of(cell);
  }
  return json;
}

std::optional<Row> row_in(const Json& stored) {
  using enum Column::Kind;
  Row row;
  std::map<Column::Kind, std::string> texts;
  for (const auto& [heading, cell] : stored.items()) {
    const Column column = Column::named(heading);
    if (column.holds_text() ? !cell.is_string() : !cell.is_number()) {
      return std::nullopt;
    }
    if (column.holds_text()) {
      texts[column.kind] = cell.get<std::string>();
    } else if (column.kind == detectable) {
      row.detectable = cell.get<double>();
    } else if (column.kind == measured_error) {
      row.measured_error = cell.get<double>();
    } else {
      row.metrics[column] = cell.get<double>();
    }
  }
  const std::size_t place = place_in(status_names, texts[status]);
  if (place == status_names.size()) {
    return std::nullopt;
  }
  row.status = static_cast<Row::Status>(place);
  row.solved_by = texts[solved_by];
  row.reason = texts[reason];
  row.notes = texts[notes];
  if (texts.contains(direct)) {
    row.direct = texts[direct] == "true";
  }
  if (!texts.contains(cautions) && !row.solved_by.empty()) {
    row.cautions = {"cautions not recorded"};
  } else if (texts.contains(cautions) && texts[cautions] != no_cautions) {
    row.cautions = split(texts[cautions], ';');
  }
  return row;
}

}  // namespace cachechain
