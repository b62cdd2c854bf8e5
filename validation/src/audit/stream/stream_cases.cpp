#include "src/audit/stream/stream_cases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "src/audit/probing_traces.hpp"

namespace cachechain {
namespace {

std::vector<Content> zipf_trace(const StreamCase& one, std::size_t length) {
  return trace_from(one.streams, Popularity::zipf(one.contents, 0.8), length);
}

// The ends of the usual ranges, and ids that differ from a twin in one bit. The trace opens with
// two requests for each, and then one for the twin.
void spread_ids(StreamCase& one) {
  Stream random = one.streams(Purpose::layout);
  const std::uint64_t twin = random() | 1ULL << 63;
  one.ids = {0,          UINT16_MAX, INT32_MAX,        UINT32_MAX, INT64_MAX,
             UINT64_MAX, 1ULL << 32, (1ULL << 32) + 1, twin};
  for (int bit = 0; bit < 64; ++bit) {
    one.ids.push_back(twin ^ 1ULL << bit);
  }
  const std::vector<std::uint64_t> chosen = one.ids;
  while (one.ids.size() < one.contents) {
    one.ids.push_back(random());
  }
  std::ranges::sort(one.ids);
  one.contents = one.ids.size();
  const auto content_of = [&](std::uint64_t id) -> Content {
    return std::ranges::lower_bound(one.ids, id) - one.ids.begin();
  };
  std::vector<Content> opening;
  for (const std::uint64_t id : chosen) {
    opening.insert(opening.end(), {content_of(id), content_of(id), content_of(twin)});
  }
  one.trace.insert(one.trace.begin(), opening.begin(), opening.end());
}

// Beside residents with high counts, a newcomer that is asked for k times outlives the next miss
// exactly if counts stop at k or below.
void climb_counts(StreamCase& one) {
  constexpr std::size_t highest = 1100;
  one.trace = looping_trace(one.capacity - 1, (one.capacity - 1) * highest);
  Content fresh = one.capacity;
  const auto step = [&](std::size_t count) {
    one.trace.insert(one.trace.end(), count, fresh);
    one.trace.insert(one.trace.end(), {fresh + 1, fresh});
    fresh += 2;
  };
  for (std::size_t count = 1; count <= 257; ++count) {
    step(count);
  }
  step(highest - 2);
  one.contents = fresh;
}

class CasePlanner {
  using enum StreamCase::Kind;

 public:
  explicit CasePlanner(const CacheAuditOptions& options)
      : options_(options),
        policy_(options.policy.value_or(Policy::lru)),
        own_rule_(facts_of(policy_).own) {}

  std::vector<StreamCase> usual() && {
    std::vector<std::size_t> capacities =
        capacities_among(capacity_ladder(), options_.scope, policy_, options_.capacities);
    // A hang in the first run ends the audit, so that one has no tiny cache.
    add(mixed, allowed(5));
    const std::size_t usual_capacity = allowed(own_rule_ ? 3 : 60);
    if (const std::uint64_t length = options_.scope.long_run.value_or(long_run_requests);
        length > 0) {
      add(long_run, usual_capacity, length);
    }
    for (const std::size_t capacity : {4, 32, 1000}) {
      add(sparse, allowed(capacity));
    }
    // A rule's step is slow the first time, and a random one is run many times over.
    if (!own_rule_ || traits_of(policy_).deterministic) {
      add(wide, allowed(own_rule_ ? 3 : 17));
    }
    if (allowed(2) >= 2 && allowed(2) <= 16 && !options_.scope.within) {
      add(counts, allowed(2));
    }
    for (const std::size_t capacity : capacities) {
      add(mixed, capacity);
    }
    if (options_.requests) {
      capacities = options_.capacities.empty() ? std::vector{usual_capacity} : options_.capacities;
      for (const std::size_t capacity : capacities) {
        add(mixed, capacity, *options_.requests);
      }
    }
    return std::move(cases_);
  }

  std::vector<StreamCase> for_chance() && {
    for (const std::size_t capacity : {2, 3, 4, 5}) {
      if (allowed(capacity) <= 64) {
        add(probe, allowed(capacity), 30'000);
      }
    }
    if (!own_rule_) {
      add(loop, allowed(100), 200'000 + 20 * allowed(100));
      add(pairs, allowed(10), 200'000);
    }
    return std::move(cases_);
  }

 private:
  std::size_t allowed(std::size_t capacity) const {
    return std::clamp(capacity, options_.scope.min_capacity,
                      largest_capacity(options_.scope, policy_));
  }

  void add(StreamCase::Kind kind, std::size_t capacity, std::uint64_t length = 0) {
    StreamCase one{
        .kind = kind,
        .capacity = capacity,
        .contents = catalogue_for(capacity),
        .streams = {options_.seed, std::uint64_t{capacity} << 32 | static_cast<int>(kind),
                    StreamFamily::audit}};
    const bool by_ratios = options_.scope.within || !traits_of(policy_).deterministic;
    fill(one,
         length > 0 ? length : requests_for(capacity) + (by_ratios && !own_rule_ ? 15'000 : 0));
    if (std::ranges::count(cases_, one.label(), &StreamCase::label) == 0) {
      cases_.push_back(std::move(one));
    }
  }

  void fill(StreamCase& one, std::uint64_t length) const {
    switch (one.kind) {
      case wide:
        one.contents = wide_catalogue;
        one.trace = wide_trace(one.streams, one.capacity);
        break;
      case counts:
        climb_counts(one);
        break;
      case probe:
        one.contents = one.capacity + (one.capacity == 4 ? 2 : 1);
        one.trace = trace_from(one.streams, Popularity::uniform(one.contents), length);
        break;
      case loop:
        one.contents = one.capacity + 1;
        one.trace = looping_trace(one.contents, length);
        break;
      case pairs:
        one.contents += 1000;
        one.trace = looping_trace(2 * one.contents, length);
        std::ranges::for_each(one.trace, [](Content& content) { content /= 2; });
        break;
      default:
        // An approximation is meant for ordinary requests, and not for those made to expose it.
        one.trace = options_.scope.within
                        ? zipf_trace(one, length)
                        : probing_trace(one.streams, one.capacity, one.contents, length);
    }
    if (one.kind == wide && options_.scope.within) {
      one.trace = zipf_trace(one, one.trace.size());
    }
    if (one.kind == sparse) {
      spread_ids(one);
    }
  }

  const CacheAuditOptions& options_;
  Policy policy_;
  bool own_rule_;
  std::vector<StreamCase> cases_;
};

}  // namespace

std::string StreamCase::label() const {
  constexpr std::array remarks{"", ", sparse ids", "",         ", high counts",
                               "", ", a probe",    ", a loop", ", in pairs"};
  return fmt::format("N={} C={}, {}{}", contents, capacity, counted(trace.size(), "request"),
                     remarks.at(static_cast<std::size_t>(kind)));
}

RunSize StreamCase::size() const {
  return {.scenario = label(),
          .capacity = capacity,
          .contents = contents,
          .requests = trace.size(),
          .largest_id = id_of(std::ranges::max(trace))};
}

std::vector<std::uint64_t> StreamCase::ids_of(std::span<const Content> requests) const {
  std::vector<std::uint64_t> all(requests.size());
  std::ranges::transform(requests, all.begin(), [&](Content content) { return id_of(content); });
  return all;
}

std::vector<StreamCase> usual_cases(const CacheAuditOptions& options) {
  return CasePlanner(options).usual();
}

std::vector<StreamCase> chance_cases(const CacheAuditOptions& options) {
  return CasePlanner(options).for_chance();
}

StreamCase lengthened(const StreamCase& one) {
  StreamCase longer = one;
  longer.streams.replication |= 1U << 31;
  longer.trace = zipf_trace(longer, one.trace.size() + 300'000);
  return longer;
}

}  // namespace cachechain
