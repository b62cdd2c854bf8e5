#include "src/replay/replayed_caches.hpp"

#include "src/replay/replay_options.hpp"

namespace cachechain {

ReplayedCaches::ReplayedCaches(const ReplayOptions& options, const Settings& settings,
                               TraceInput& trace)
    : options_(options), time_unit_(time_unit_of(settings).value()) {
  const std::optional<double> rate = sample_rate(settings);
  if (!rate) {
    exact_.emplace(options);
    return;
  }
  std::optional<SizeProfile> profile;
  if (trace.has_sizes(settings)) {
    const TraceSurvey& survey = trace.survey(settings);
    profile = {survey.distinct, survey.total_size.value_or(0), survey.typical_size};
  }
  ReplayOptions of_policy = options;
  for (const std::string& policy : options.policies) {
    of_policy.policies = {policy};
    sampled_.emplace_back(of_policy, *rate, profile);
  }
}

void ReplayedCaches::add_batch(const RequestBatch& batch) {
  if (exact_) {
    exact_->add_batch(batch);
  }
  for (SampledReplay& replay : sampled_) {
    replay.add_batch(batch);
  }
}

std::vector<ReplayRow> ReplayedCaches::rows() const {
  std::vector<ReplayRow> rows;
  const auto add_row = [&](ReplayResult& result, const std::optional<SampleIntervals>& sample) {
    rows.push_back({.result = std::move(result),
                    .expiry = options_.expiry,
                    .time_unit = time_unit_,
                    .routing = options_.routing,
                    .sample = sample});
  };
  for (ReplayResult& result : exact_ ? exact_->results() : std::vector<ReplayResult>()) {
    add_row(result, std::nullopt);
  }
  for (const SampledReplay& replay : sampled_) {
    for (SampledResult& estimate : replay.results()) {
      add_row(estimate.result, estimate.intervals);
    }
  }
  const std::size_t per_policy = rows.size() / options_.policies.size();
  for (std::size_t first = 0; first < rows.size() && !options_.byte_capacities.empty();
       first += per_policy) {
    std::ranges::stable_partition(
        std::span(rows).subspan(first, per_policy),
        [](const ReplayRow& row) { return row.result.capacity != unlimited_capacity; });
  }
  return rows;
}

}  // namespace cachechain
