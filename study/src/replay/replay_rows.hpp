#pragma once

#include "cachechain/validation/replay.hpp"
#include "src/verbs/addendum.hpp"
#include "traces/sampled_replay.hpp"

namespace cachechain {

/// One cache that was replayed.
struct ReplayRow {
  ReplayResult result;
  Expiry expiry;
  /// The seconds in one unit of the trace's times.
  double time_unit = 1;
  /// The options that vary or were searched for, other than the policy and the capacity.
  std::vector<std::pair<std::string, std::string>> varied;
  /// What a search found. The result is then that of the value which it found or came nearest at.
  std::optional<Addendum> finding;
  /// It matters only if the result is of several caches.
  Routing routing = Routing::all;
  /// With `--sample`, the result's misses are estimates.
  std::optional<SampleIntervals> sample;
};

/// All that a replay has found.
struct ReplayOutcome {
  std::vector<ReplayRow> rows;
  /// The names of the trace's files.
  std::string trace;
  /// With those of the warm-up. Where alternatives differ in these, they are the first's.
  std::uint64_t requests = 0;
  std::size_t distinct = 0;
  std::uint64_t warmup = 0;
  /// The capacities are our choice, and not the user's.
  bool is_default_curve = false;
};

/// The ratios, such as "miss_ratio", and "response_time".
const std::vector<std::string>& replay_metrics();
/// None if the replay did not count it. A ratio of bytes is 0 where no byte was requested.
std::optional<double> metric_of(const ReplayWindow& counts, const std::string& metric);
ReplayWindow counts_of(const ReplayResult& result);
/// The interval of a sampled row's "miss_ratio" or "byte_miss_ratio". None for any other.
std::optional<SampleIntervals::Range> interval_of(const ReplayRow& row, const std::string& metric);
bool has_estimates(const std::vector<ReplayRow>& rows);

/// As "100", "64MB" or "inf".
std::string shown_capacity(const ReplayResult& result);
/// As "100 objects", "64MB" or "everything".
std::string room_in_words(const ReplayResult& result);
/// As "8 shards" or "3 replicas". The row must be of several caches.
std::string caches_in_words(const ReplayRow& row);

/// What tells a row from the others, as "lru, capacity=64MB, ttl=30s". The option `apart_from` is
/// left out.
std::string label_among(const std::vector<ReplayRow>& rows, const ReplayRow& row,
                        const std::string& apart_from = "");

}  // namespace cachechain
