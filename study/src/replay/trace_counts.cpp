#include "src/replay/trace_counts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/markov/solve.hpp"
#include "formats/output/json.hpp"

namespace cachechain {
namespace {

/// The model is solved at capacities that are at least this factor apart.
constexpr double step_between_solutions = 1.5;

/// Every capacity that a trace can fill, in steps of 2%. Stack distances give them all in one pass.
std::vector<std::uint64_t> all_capacities() {
  std::vector<std::uint64_t> capacities{1};
  while (capacities.back() < UINT32_MAX) {
    capacities.push_back(capacities.back() + 1 + capacities.back() / 50);
  }
  return capacities;
}

Popularity popularity_of(const std::vector<std::uint64_t>& ranked_counts) {
  std::vector<Popularity::Tier> tiers;
  for (auto first = ranked_counts.begin(); first != ranked_counts.end();) {
    const auto end = std::upper_bound(first, ranked_counts.end(), *first, std::greater());
    tiers.push_back({static_cast<std::size_t>(end - first), Number::parse(std::to_string(*first))});
    first = end;
  }
  return Popularity::tiered(std::move(tiers));
}

double share_missed(const ReplayResult& result) { return 1.0 * result.misses / result.requests; }

}  // namespace

std::string ModelGap::text() const {
  return fmt::format(
      "A model with these counts takes the requests to be independent, so its exact answers may be "
      "far from this trace. For LRU its miss ratio is off by up to {:.2g}: at capacity {} it is "
      "{:.4f}, and the trace's is {:.4f}. {}",
      std::abs(model_miss - trace_miss), grouped(capacity), model_miss, trace_miss,
      trace_capacity
          ? fmt::format("The trace's miss ratio falls to {:.4f} at a capacity of about {}.",
                        model_miss, grouped(*trace_capacity))
          : "No capacity makes the trace's miss ratio that low, since the first request for each "
            "id misses.");
}

Json ModelGap::json() const {
  return {{"policy", "lru"},
          {"capacity", capacity},
          {"trace_miss", trace_miss},
          {"model_miss", model_miss},
          {"trace_capacity", trace_capacity ? Json(*trace_capacity) : Json()}};
}

TraceCounts::TraceCounts(std::uint64_t warmup)
    : warmup_(warmup), lru_({.capacities = all_capacities(), .warmup = warmup}) {}

void TraceCounts::add(const RequestBatch& batch) {
  std::vector<Content> requests;
  for (std::size_t row = 0; row < batch.size(); ++row) {
    if (batch.is_read(row)) {
      requests.push_back(batch.contents[row]);
    }
  }
  lru_.add(requests);
  for (const Content content : requests) {
    counts_.resize(std::max(counts_.size(), content + std::size_t{1}));
    counts_[content] += requests_++ >= warmup_ ? 1 : 0;
  }
}

std::vector<std::uint64_t> TraceCounts::ranked_counts() const {
  std::vector<std::uint64_t> counts = counts_;
  std::erase(counts, 0);
  if (counts.empty()) {
    throw BadInput("the warm-up leaves no request to count");
  }
  std::ranges::sort(counts, std::greater());
  return counts;
}

std::string TraceCounts::file() const {
  std::string text = "rank,count\n";
  for (std::size_t rank = 0; const std::uint64_t count : ranked_counts()) {
    text += fmt::format("{},{}\n", ++rank, count);
  }
  return text;
}

ModelGap TraceCounts::largest_gap() const {
  const Popularity popularity = popularity_of(ranked_counts());
  const std::vector<ReplayResult> curve = lru_.results();
  std::vector<ModelGap> gaps;
  Task task("comparing the model with the trace", 0);
  for (const ReplayResult& point : curve) {
    if (gaps.empty() || (point.capacity < popularity.size() &&
                         point.capacity >= step_between_solutions * gaps.back().capacity)) {
      const Solution model = solve({popularity, {{Policy::lru, point.capacity}}},
                                   {.method = Method::formula, .tolerance = 1e-6});
      gaps.push_back({point.capacity, share_missed(point), model.metrics["user_miss"].value});
      task.advance();
    }
  }
  ModelGap largest = std::ranges::max(
      gaps, {}, [](const ModelGap& gap) { return std::abs(gap.model_miss - gap.trace_miss); });
  const auto enough = std::ranges::find_if(
      curve, [&](const ReplayResult& point) { return share_missed(point) <= largest.model_miss; });
  if (enough != curve.end()) {
    largest.trace_capacity = enough->capacity;
  }
  return largest;
}

}  // namespace cachechain
