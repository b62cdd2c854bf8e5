#include "formats/output/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/overloaded.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

int decimals_for(const Interval& interval) {
  const double width = interval.high - interval.low;
  return width > 0 ? std::clamp(2 - static_cast<int>(std::floor(std::log10(width) + 0.5)), 1, 12)
                   : 6;
}

}  // namespace

std::string meaning_of(const std::string& metric, bool with_delays) {
  static const std::map<std::string, std::string> meanings{
      {"user_miss", "chance that a request misses: no cache serves it"},
      {"user_hit", "chance that a request hits: some cache serves it"},
      {"delayed_hit", "share of requests that miss and join a fetch already under way"},
      {"origin_load", "fetches from the origin server per request, by all caches"},
      {"byte_miss", "share of the requested bytes that no cache serves"},
      {"response_time", "mean time from a request until its content arrives"},
      {"fallback", "share of requests that time out and go to the alternative server"},
      {"waiting", "mean number of requests that are waiting"},
      {"hit", "share of requests that a cache serves"},
      {"delivered", "share of requests served on time, by the cache or the origin"},
      {"link_use", "share of the origin link's capacity that is used"},
      {"eviction_rate", "blocks evicted per round"},
      {"server_hit", "share of requests that the origin serves"},
      {"hops", "mean number of links from a client to the node that serves it"},
      {"round_trip_time", "mean seconds from asking for a chunk to getting it"},
      {"lost_packets", "packets dropped or corrupted, per chunk requested"},
      {"unanswered", "share of chunk requests given up after the last retry"}};
  if (metric.starts_with("cache_hit_")) {
    return fmt::format(
        fmt::runtime(with_delays
                         ? "hits per message that arrives at cache {}"
                         : "chance that cache {} holds the content of a request sent to it"),
        metric.substr(10));
  }
  if (metric.starts_with("tier_hit_")) {
    return fmt::format("hits per request that reaches tier {}, counted from the clients",
                       metric.substr(9));
  }
  if (metric.starts_with("response_time_p")) {
    return fmt::format("{}% of requests take at most this long", metric.substr(15));
  }
  const auto found = meanings.find(metric);
  return found == meanings.end() ? "" : found->second;
}

std::string shown(double value) {
  if (std::isnan(value)) {
    return "";
  }
  if (std::abs(value) >= 1e9) {
    return fmt::format("{:.9e}", value);
  }
  return value != 0 && std::abs(value) < 1e-4 ? fmt::format("{:.3e}", value)
                                              : fmt::format("{:.6f}", value);
}

std::string shown(const Value& value) {
  const double error = value.error.value_or(0);
  if (error > 5e-7) {
    return fmt::format("{:.{}f}", value.value, std::max(static_cast<int>(-std::log10(error)), 1));
  }
  return std::abs(value.value) < 1e4 * error ? fmt::format("{:.6f}", value.value)
                                             : shown(value.value);
}

std::string shown_bound(double error) { return fmt::format("{:.1e}", error * 1.05); }

std::string shown_fraction(const Value& value) {
  return value.fraction.size() <= 32 ? value.fraction : "";
}

std::string shown(const Interval& interval) {
  return fmt::format("{:.{}f}", interval.value, decimals_for(interval));
}

std::string shown_range(const Interval& interval) {
  if (std::isnan(interval.low)) {
    return "unknown";
  }
  const int decimals = decimals_for(interval);
  return fmt::format("{:.{}f} to {:.{}f}", interval.low, decimals, interval.high, decimals);
}

std::string interval_title(double confidence) {
  return fmt::format("{:.6g}% interval", 100 * confidence);
}

std::string meaning_of_engine(const std::string& engine) {
  if (engine == "vod") {
    return "a simulator of each cache alone, so it checks only cache_hit";
  }
  return engine == "eventsim" ? "a simulator of events in continuous time"
                              : "a simulator that draws one request after another, with no clock";
}

Document::Grid legend_of(const std::vector<std::string>& metrics) {
  const bool with_delays = std::ranges::count(metrics, "fallback") > 0;
  Document::Grid legend{.columns = {"", ""}};
  // Many caches share one line.
  const bool has_many_caches = std::ranges::count(metrics, "cache_hit_4") > 0;
  std::vector<std::string> names;
  for (const std::string& metric : metrics) {
    add_once(names, has_many_caches && metric.starts_with("cache_hit_") ? "cache_hit_k" : metric);
  }
  for (const std::string& metric : names) {
    if (const std::string meaning = meaning_of(metric, with_delays); !meaning.empty()) {
      legend.rows.push_back({metric + ":", meaning});
    }
  }
  return legend;
}

void drop_empty_columns(Document::Grid& grid) {
  for (std::size_t c = grid.columns.size(); c-- > 0;) {
    if (std::ranges::all_of(grid.rows, [&](const auto& row) { return row[c].empty(); })) {
      grid.columns.erase(grid.columns.begin() + c);
      std::ranges::for_each(grid.rows, [&](auto& row) { row.erase(row.begin() + c); });
    }
  }
}

Document::Grid grid_of(const Table& table, std::size_t most) {
  Document::Grid grid{.columns = table.columns};
  for (std::size_t r = 0; r < std::min(table.rows.size(), most); ++r) {
    auto& row = grid.rows.emplace_back();
    for (const Table::Cell& cell : table.rows[r]) {
      row.push_back(std::visit(Overloaded{[](std::monostate) { return std::string(); },
                                          [](std::int64_t whole) { return std::to_string(whole); },
                                          [](double real) { return shown(real); },
                                          [](const std::string& text) { return text; }},
                               cell));
    }
  }
  if (table.rows.size() > most) {
    grid.rows.emplace_back(grid.columns.size()).front() =
        fmt::format("({} more in CSV or JSON)", grouped(table.rows.size() - most));
  }
  return grid;
}

}  // namespace cachechain
