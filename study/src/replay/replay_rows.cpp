#include "src/replay/replay_rows.hpp"

#include "base/text.hpp"
#include "base/units.hpp"

namespace cachechain {

const std::vector<std::string>& replay_metrics() {
  static const std::vector<std::string> names{"miss_ratio",     "hit_ratio",   "byte_miss_ratio",
                                              "byte_hit_ratio", "stale_ratio", "delayed_ratio",
                                              "response_time"};
  return names;
}

std::optional<double> metric_of(const ReplayWindow& counts, const std::string& metric) {
  if (metric == "response_time") {
    return counts.response_time;
  }
  const bool of_bytes = metric.starts_with("byte_");
  const std::optional<std::uint64_t> all = of_bytes ? counts.bytes : counts.requests;
  std::optional<std::uint64_t> part = of_bytes ? counts.missed_bytes : counts.misses;
  if (metric == "stale_ratio") {
    part = counts.stale_hits;
  } else if (metric == "delayed_ratio") {
    part = counts.delayed_hits;
  }
  if (!all || !part) {
    return std::nullopt;
  }
  return 1.0 * (metric.ends_with("hit_ratio") ? *all - *part : *part) /
         std::max<std::uint64_t>(*all, 1);
}

ReplayWindow counts_of(const ReplayResult& result) {
  return {.requests = result.requests,
          .misses = result.misses,
          .bytes = result.bytes,
          .missed_bytes = result.missed_bytes,
          .stale_hits = result.stale_hits,
          .delayed_hits = result.delayed_hits,
          .response_time = result.response_time};
}

std::optional<SampleIntervals::Range> interval_of(const ReplayRow& row, const std::string& metric) {
  if (row.sample && metric == "miss_ratio") {
    return row.sample->miss_ratio;
  }
  return row.sample && metric == "byte_miss_ratio" ? row.sample->byte_miss_ratio : std::nullopt;
}

bool has_estimates(const std::vector<ReplayRow>& rows) {
  return std::ranges::any_of(
      rows, [](const ReplayRow& row) { return row.sample && row.sample->rate < 1; });
}

std::string shown_capacity(const ReplayResult& result) {
  if (result.capacity_in_bytes) {
    return shown_bytes(result.capacity);
  }
  return result.capacity == unlimited_capacity ? "inf" : std::to_string(result.capacity);
}

std::string room_in_words(const ReplayResult& result) {
  if (result.capacity == unlimited_capacity) {
    return "everything";
  }
  return result.capacity_in_bytes ? shown_capacity(result) : counted(result.capacity, "object");
}

std::string caches_in_words(const ReplayRow& row) {
  return counted(row.result.by_cache.size(), row.routing == Routing::hash ? "shard" : "replica");
}

std::string label_among(const std::vector<ReplayRow>& rows, const ReplayRow& row,
                        const std::string& apart_from) {
  std::vector<std::string> parts{row.result.policy};
  const auto has_other_capacity = [&](const ReplayRow& other) {
    return shown_capacity(other.result) != shown_capacity(row.result);
  };
  if (apart_from != "capacity" && std::ranges::any_of(rows, has_other_capacity)) {
    parts.push_back("capacity=" + shown_capacity(row.result));
  }
  for (const auto& [name, value] : row.varied) {
    if (name != apart_from && !value.empty()) {
      parts.push_back(fmt::format("{}={}", name, value));
    }
  }
  return joined(parts, ", ");
}

}  // namespace cachechain
