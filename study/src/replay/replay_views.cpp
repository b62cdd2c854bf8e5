#include "src/replay/replay_views.hpp"

#include <fmt/format.h>

#include "base/units.hpp"
#include "formats/output/json.hpp"
#include "formats/output/wording.hpp"

namespace cachechain {
namespace {

/// A row of a table, as each cell under its column's name.
using NamedCells = std::vector<std::pair<std::string, Table::Cell>>;

Table::Cell count_cell(std::uint64_t count) { return static_cast<std::int64_t>(count); }

void add_counts(const ReplayWindow& counts, NamedCells& cells) {
  cells.insert(cells.end(), {{"requests", count_cell(counts.requests)},
                             {"hits", count_cell(counts.requests - counts.misses)},
                             {"misses", count_cell(counts.misses)},
                             {"miss_ratio", *metric_of(counts, "miss_ratio")}});
  if (counts.bytes) {
    cells.insert(cells.end(), {{"bytes", count_cell(*counts.bytes)},
                               {"missed_bytes", count_cell(*counts.missed_bytes)},
                               {"byte_miss_ratio", *metric_of(counts, "byte_miss_ratio")}});
  }
  if (counts.stale_hits) {
    cells.insert(cells.end(), {{"stale_hits", count_cell(*counts.stale_hits)},
                               {"stale_ratio", *metric_of(counts, "stale_ratio")}});
  }
  if (counts.delayed_hits) {
    cells.insert(cells.end(), {{"delayed_hits", count_cell(*counts.delayed_hits)},
                               {"delayed_ratio", *metric_of(counts, "delayed_ratio")},
                               {"response_time", *counts.response_time}});
  }
}

/// Which cache the row is about. For a reader, a capacity in bytes has its unit in its own cell.
NamedCells cache_cells(const ReplayRow& row, bool for_reader, bool with_unit) {
  const ReplayResult& result = row.result;
  const bool is_text =
      result.capacity == unlimited_capacity || (for_reader && result.capacity_in_bytes);
  NamedCells cells{{"policy", result.policy},
                   {"capacity", is_text ? shown_capacity(result) : count_cell(result.capacity)}};
  if (with_unit && !for_reader) {
    cells.emplace_back("capacity_unit", result.capacity_in_bytes ? "bytes" : "objects");
  }
  cells.insert(cells.end(), row.varied.begin(), row.varied.end());
  return cells;
}

void add_independent(const ReplayResult& result, NamedCells& cells) {
  const std::optional<Solution>& model = result.independent;
  cells.insert(
      cells.end(),
      {{"if_independent", model ? model->metrics["user_miss"].value : Table::Cell()},
       {"method", model ? Table::Cell(model->exact ? "exact" : "approximate") : Table::Cell()},
       {"shuffled", result.shuffled->value},
       {"shuffled_standard_error", result.shuffled->standard_error}});
}

NamedCells sample_cells(const ReplayRow& row) {
  NamedCells cells;
  for (const std::string metric : {"miss_ratio", "byte_miss_ratio"}) {
    if (const std::optional<SampleIntervals::Range> interval = interval_of(row, metric)) {
      cells.insert(cells.end(),
                   {{metric + "_low", interval->low}, {metric + "_high", interval->high}});
    }
  }
  if (row.sample) {
    cells.emplace_back("sampled_share", row.sample->rate);
  }
  return cells;
}

/// A column that only some rows have is empty in the others.
void add_row(const NamedCells& cells, Table& table) {
  std::vector<Table::Cell>& row = table.rows.emplace_back(table.columns.size());
  for (const auto& [name, cell] : cells) {
    const std::size_t column = std::ranges::find(table.columns, name) - table.columns.begin();
    if (column == table.columns.size()) {
      table.columns.push_back(name);
      std::ranges::for_each(table.rows, [](auto& each) { each.emplace_back(); });
    }
    row[column] = cell;
  }
}

bool has_byte_capacity(const std::vector<ReplayRow>& rows) {
  return std::ranges::any_of(rows,
                             [](const ReplayRow& row) { return row.result.capacity_in_bytes; });
}

Table table_of_caches(const std::vector<ReplayRow>& rows, bool for_reader) {
  Table table;
  const bool with_unit = has_byte_capacity(rows);
  for (const ReplayRow& row : rows) {
    NamedCells cells = cache_cells(row, for_reader, with_unit);
    add_counts(counts_of(row.result), cells);
    std::ranges::copy(sample_cells(row), std::back_inserter(cells));
    if (row.result.shuffled) {
      add_independent(row.result, cells);
    }
    if (row.finding && !for_reader) {
      cells.push_back(row.finding->cells.front());
    } else if (row.finding && !row.finding->answered) {
      cells.emplace_back("target", "not reached");
    }
    add_row(cells, table);
  }
  return table;
}

Table table_of_windows(const std::vector<ReplayRow>& rows, bool for_reader) {
  Table table;
  const bool with_unit = has_byte_capacity(rows);
  for (const ReplayRow& row : rows) {
    for (const ReplayWindow& window : row.result.series) {
      NamedCells cells = cache_cells(row, for_reader, with_unit);
      cells.emplace_back("start", count_cell(window.start));
      if (window.time) {
        cells.emplace_back("time", for_reader
                                       ? Table::Cell(shown_seconds(*window.time * row.time_unit))
                                       : *window.time);
      }
      add_counts(window, cells);
      add_row(cells, table);
    }
  }
  return table;
}

/// The sums of bytes are left to CSV and JSON, since they would double the width.
Document::Grid grid_for_reader(const Table& table) {
  Document::Grid grid = grid_of(table);
  for (const char* name : {"bytes", "missed_bytes"}) {
    const auto column = std::ranges::find(grid.columns, name) - grid.columns.begin();
    if (column < std::ssize(grid.columns)) {
      grid.columns.erase(grid.columns.begin() + column);
      std::ranges::for_each(grid.rows, [&](auto& row) { row.erase(row.begin() + column); });
    }
  }
  return grid;
}

/// The counts go under "counts", and the ratios and the time beside that.
Json json_of_counts(const ReplayWindow& counts) {
  NamedCells cells;
  add_counts(counts, cells);
  Json json{{"counts", Json::object()}};
  for (const auto& [name, cell] : cells) {
    (std::holds_alternative<double>(cell) ? json : json["counts"])[name] = json_of(cell);
  }
  return json;
}

Json json_of_row(const ReplayRow& row) {
  const ReplayResult& result = row.result;
  Json json{{"policy", result.policy},
            {"capacity", result.capacity == unlimited_capacity ? Json() : Json(result.capacity)}};
  if (result.capacity_in_bytes) {
    json["capacity_unit"] = "bytes";
  }
  for (const auto& [name, timer] : {std::pair{"ttl", row.expiry.ttl}, {"idle", row.expiry.idle}}) {
    if (timer) {
      json[name] = timer->value();
    }
  }
  for (const auto& [name, value] : row.varied) {
    json["varied"][name] = value;
  }
  json.update(json_of_counts(counts_of(result)));
  for (const auto& [name, cell] : sample_cells(row)) {
    json[name] = json_of(cell);
  }
  for (const ReplayedCache& cache : result.by_cache) {
    json["by_cache"].push_back({{"requests", cache.requests}, {"misses", cache.misses}});
  }
  if (result.independent) {
    json["independent"] = json_of(*result.independent);
  }
  if (result.shuffled) {
    json.update({{"shuffled", result.shuffled->value},
                 {"shuffled_standard_error", result.shuffled->standard_error}});
  }
  if (row.finding) {
    row.finding->add_members(json);
  }
  for (const ReplayWindow& window : result.series) {
    Json entry{{"start", window.start}};
    if (window.time) {
      entry["time"] = *window.time;
    }
    entry.update(json_of_counts(window));
    json["series"].push_back(std::move(entry));
  }
  return json;
}

void add_layout_legend(const std::vector<ReplayRow>& rows, Document& document) {
  const auto routed =
      std::ranges::find_if(rows, [](const ReplayRow& row) { return !row.result.by_cache.empty(); });
  if (routed != rows.end()) {
    const std::vector<ReplayedCache>& caches = routed->result.by_cache;
    const double busiest = std::ranges::max(caches, {}, &ReplayedCache::requests).requests;
    document.say(
        fmt::format("The capacity is that of each cache, and the counts are totals over all "
                    "caches. Of {}, the busiest got {:.1f}% of the requests.",
                    caches_in_words(*routed), 100 * busiest / routed->result.requests));
  }
  if (rows.front().result.delayed_hits) {
    document.say(
        fmt::format("delayed_hits are the misses that waited for a fetch which was already under "
                    "way, and delayed_ratio is their share of all requests. response_time is the "
                    "mean over all requests, in {}.",
                    rows.front().time_unit == 1 ? "seconds" : "the trace's unit of time"));
  }
}

}  // namespace

Table replay_table(const ReplayOutcome& outcome) {
  if (outcome.rows.empty()) {
    return {.columns = {"policy", "capacity", "requests", "hits", "misses", "miss_ratio"}};
  }
  return outcome.rows.front().result.series.empty() ? table_of_caches(outcome.rows, false)
                                                    : table_of_windows(outcome.rows, false);
}

Json replay_json(const ReplayOutcome& outcome) {
  Json json{{"distinct", outcome.distinct}, {"results", Json::array()}};
  std::ranges::transform(outcome.rows, std::back_inserter(json["results"]), json_of_row);
  if (outcome.rows.size() == 1 && outcome.rows.front().finding) {
    outcome.rows.front().finding->add_members(json);
  }
  return json;
}

void add_findings(const std::vector<ReplayRow>& rows, Document& document) {
  Notes said;
  for (const ReplayRow& row : rows) {
    if (!row.finding) {
      continue;
    }
    const std::string& sought = row.finding->shown.front().first;
    Notes parts{row.finding->sentence};
    for (const Message& remark : row.finding->remarks) {
      if (!row.finding->answered || std::ranges::count(said, remark) == 0) {
        parts.push_back(said.emplace_back(remark));
      }
    }
    document.say((rows.size() > 1 ? label_among(rows, row, sought) + ": " : "") +
                 joined_messages(parts, " "));
  }
}

void add_sample_legend(const std::vector<ReplayRow>& rows, Document& document) {
  if (has_estimates(rows)) {
    document.say(
        "The hits and misses are estimates from a sample of the ids, and sampled_share is the "
        "share of the ids that was replayed. Each ratio's 95% interval runs from its _low to its "
        "_high column.");
  }
  if (std::ranges::any_of(
          rows, [](const ReplayRow& row) { return row.sample && row.sample->rate == 1; })) {
    document.say(
        "Where sampled_share is 1, all the ids were replayed and the row is exact. A sample would "
        "mislead for small caches, and for the policies sieve, lfu, tinylfu, climb and belady.");
  }
}

Document::Grid replay_grid(const std::vector<ReplayRow>& rows) {
  return grid_for_reader(table_of_caches(rows, true));
}

Document replay_document(const ReplayOutcome& outcome) {
  Document document;
  add_findings(outcome.rows, document);
  const std::string warmup = outcome.warmup > 0 ? fmt::format(" The counts leave out the first {}.",
                                                              counted(outcome.warmup, "request"))
                                                : "";
  document.say(fmt::format(
      "{} for {}.{} Caches start empty, and capacities {}.", counted(outcome.requests, "request"),
      counted(outcome.distinct, "distinct id"), warmup,
      has_byte_capacity(outcome.rows) ? "such as 1GB are in bytes, with 1KB = 1,024 bytes"
                                      : "count objects"));
  if (outcome.rows.empty()) {
    return document;
  }
  document.add(replay_grid(outcome.rows));
  const ReplayResult& first = outcome.rows.front().result;
  if (first.bytes) {
    document.say(fmt::format("byte_miss_ratio is the share of the {} requested that missed.",
                             shown_bytes(*first.bytes)));
  }
  if (first.stale_hits) {
    document.say(
        "stale_hits are the hits on entries that a write had outdated, and stale_ratio is their "
        "share of all requests.");
  }
  add_sample_legend(outcome.rows, document);
  add_layout_legend(outcome.rows, document);
  if (first.shuffled) {
    document.say(fmt::format(
        "miss_ratio is for the requests in their recorded order. shuffled is the mean for the same "
        "requests in {} random orders, with the same empty start and warm-up. If miss_ratio is "
        "lower, the trace has locality in time, which a model of independent requests leaves out.",
        first.shuffled->samples.size()));
    document.say(
        "if_independent is the long-run miss ratio of independent requests with the trace's "
        "frequencies. It differs from shuffled not through locality, but because the trace is "
        "finite: the caches start empty, and an id's first request always misses.");
  }
  if (!first.series.empty()) {
    document.say(
        "The counts in each window of the trace, where start is the number of requests before the "
        "window:");
    document.add(grid_for_reader(table_of_windows(outcome.rows, true)));
  }
  return document;
}

}  // namespace cachechain
