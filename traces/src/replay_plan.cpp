#include "src/replay_plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/models/cache_system.hpp"
#include "models/assumptions.hpp"
#include "models/policy_facts.hpp"
#include "models/slow_origin.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {
namespace {

/// With more capacities than this, LRU's stack is quicker than a cache for each.
constexpr std::size_t most_lru_caches = 2;

/// None for Belady's optimum.
std::optional<Policy> replayed_policy(const std::string& text, const std::vector<Policy>& rules) {
  if (const std::optional<Policy> own = rule_named(text, rules)) {
    return own;
  }
  // A static cache that starts empty would stay so.
  std::vector<std::string> kinds = policy_kinds();
  std::erase(kinds, name_of(Policy::fixed));
  kinds.emplace_back("belady");
  const std::vector<std::string> parts = split(text, ':');
  if (kinds[choose("policy", parts[0], kinds)] != "belady") {
    return policy_named(text);
  }
  if (parts.size() > 1) {
    throw BadInput(in_quotes(text) + " is not a policy: belady takes no parameter");
  }
  return std::nullopt;
}

double timer_of(const std::optional<Number>& timer) { return timer ? timer->value() : HUGE_VAL; }

Features features_of(const ReplayOptions& options, const TraceShape& shape) {
  Features features;
  if (shape.sizes) {
    features.add(Feature::sizes);
  }
  if (shape.operations) {
    features.add(Feature::invalidations);
  }
  if (shape.ttls || options.expiry.any()) {
    features.add(Feature::expiry);
  }
  if (options.slow_origin) {
    features.add(Feature::slow_origin);
  }
  return features;
}

void check_layout(const ReplayOptions& options) {
  if (options.caches < 1 || options.caches > CacheSystem::max_caches) {
    throw BadInput(fmt::format("a replay has 1 to {} caches, not {}", CacheSystem::max_caches,
                               options.caches));
  }
  if (options.caches > 1 && options.routing == Routing::all) {
    throw BadInput(format_message(
        "a replay sends each request to one cache; add {} for shards, or {} for replicas",
        Remedy{"routing", "hash"}, Remedy{"routing", "random"}));
  }
  if (options.caches > 1 && options.independent) {
    throw Refused(format_message("{} is for a single cache; leave it out, or leave out {}",
                                 Remedy{"independent"}, Remedy{"caches"}));
  }
  if (options.slow_origin) {
    check_slow_origin(*options.slow_origin);
  }
}

class EnginePlanner {
 public:
  /// For the cache with this number, among several.
  EnginePlanner(const ReplayOptions& options, const TraceShape& shape, std::size_t cache)
      : options_(options),
        features_(features_of(options, shape)),
        seed_(cache == 0 ? options.seed : Streams{options.seed}(Purpose::caches, cache)()) {}

  void add_belady() {
    if (!Features().covers(features_)) {
      throw Refused(
          fmt::format("Belady's rule is optimal only for instant reads of contents of one size "
                      "that never expire, and this replay has {}; leave belady out",
                      uncovered(features_, {})));
    }
    engines.push_back(belady_engine(options_.capacities));
  }

  void add_in_contents(Policy policy) {
    const bool counts_lru_hits = policy == Policy::lru && Features().covers(features_);
    // The curve's counts take a pass over all distances, which is too slow for every window.
    const bool has_windows = options_.window_requests || options_.window_time;
    if (counts_lru_hits && !has_windows && options_.capacities.size() > most_lru_caches) {
      engines.push_back(lru_curve_engine(options_.capacities));
      return;
    }
    for (const std::uint64_t capacity : options_.capacities) {
      if (counts_lru_hits) {
        engines.push_back(lru_engine(capacity));
      } else if (only_evicts()) {
        engines.push_back(store_engine(policy, capacity));
      } else {
        add_timed(policy, capacity, false);
      }
    }
  }

  void add_in_bytes(Policy policy) {
    const bool is_plain_lru = policy == Policy::lru && only_evicts();
    if (is_plain_lru && options_.byte_capacities.size() > most_lru_caches) {
      engines.push_back(lru_byte_curve_engine(options_.byte_capacities));
      return;
    }
    for (const Bytes capacity : options_.byte_capacities) {
      // The log takes memory for every id, which many caches would multiply.
      if (is_plain_lru && options_.caches == 1) {
        engines.push_back(lru_byte_engine(capacity));
      } else {
        add_timed(policy, capacity.count, true);
      }
    }
  }

  std::vector<std::unique_ptr<ReplayEngine>> engines;

 private:
  bool only_evicts() const { return Features{Feature::sizes}.covers(features_); }

  void add_timed(Policy policy, std::uint64_t capacity, bool counts_bytes) {
    const TimedCacheSetup setup{.policy = policy,
                                .capacity = capacity,
                                .counts_bytes = counts_bytes,
                                .ttl = timer_of(options_.expiry.ttl),
                                .idle = timer_of(options_.expiry.idle),
                                .on_write = options_.on_write,
                                .seed = seed_};
    engines.push_back(options_.slow_origin ? fetching_engine(setup, *options_.slow_origin)
                                           : timed_engine(setup));
  }

  const ReplayOptions& options_;
  Features features_;
  std::uint64_t seed_;
};

}  // namespace

TraceShape checked_shape(const RequestBatch& batch, double latest) {
  for (const std::size_t length :
       {batch.sizes.size(), batch.times.size(), batch.operations.size(), batch.ttls.size()}) {
    if (length != 0 && length != batch.size()) {
      throw BadInput("each column of a batch must be empty, or as long as its contents");
    }
  }
  for (const double time : batch.times) {
    if (!(time >= latest && std::isfinite(time))) {
      throw BadInput(
          fmt::format("a trace's times must be finite and never fall, but one is {}", time));
    }
    latest = time;
  }
  if (!std::ranges::all_of(batch.ttls, [](double ttl) { return ttl >= 0; })) {
    throw BadInput("a time to live must be 0 or more");
  }
  if (std::ranges::any_of(batch.sizes, [](Bytes size) { return size.count > most_bytes; })) {
    throw BadInput("a size must be at most 2^60 bytes");
  }
  return {!batch.sizes.empty(), !batch.times.empty(), !batch.operations.empty(),
          !batch.ttls.empty()};
}

std::vector<std::optional<Policy>> replayed_policies(const ReplayOptions& options) {
  if (options.policies.empty() || (options.capacities.empty() && options.byte_capacities.empty())) {
    throw BadInput(format_message("a replay needs a policy and a capacity; give {}, as in {}",
                                  Remedy{"capacity"}, Remedy{"capacity", "100,1000"}));
  }
  if (options.expiry.law != Expiry::Law::fixed) {
    throw Refused("a replay takes only fixed timers; leave out the law of the expiry");
  }
  if (timer_of(options.expiry.ttl) < 0 || timer_of(options.expiry.idle) < 0) {
    throw BadInput("a time to live or an idle time must be 0 or more");
  }
  if ((options.window_requests && options.window_time) || options.window_requests == 0 ||
      !(options.window_time.value_or(1) > 0)) {
    throw BadInput("a series needs one length for its windows, above 0, in requests or in time");
  }
  check_layout(options);
  std::vector<std::optional<Policy>> policies;
  policies.reserve(options.policies.size());
  for (const std::string& name : options.policies) {
    policies.push_back(replayed_policy(name, options.rules));
  }
  return policies;
}

std::vector<ReplayResult> named_results(const ReplayOptions& options) {
  std::vector<ReplayResult> results;
  for (const std::optional<Policy> policy : replayed_policies(options)) {
    const std::string name(policy ? name_of(*policy) : "belady");
    for (const std::uint64_t capacity : options.capacities) {
      results.push_back({.policy = name, .capacity = capacity});
    }
    for (const Bytes capacity : options.byte_capacities) {
      results.push_back({.policy = name, .capacity = capacity.count, .capacity_in_bytes = true});
    }
  }
  return results;
}

void require_requests_past_warmup(std::uint64_t requests, std::uint64_t warmup) {
  if (requests <= warmup) {
    throw BadInput(
        fmt::format("the trace has {} requests and the warm-up is {}, so nothing is left to count",
                    grouped(requests), grouped(warmup)));
  }
}

std::vector<std::unique_ptr<ReplayEngine>> engines_for(const ReplayOptions& options,
                                                       const TraceShape& shape) {
  const Features features = features_of(options, shape);
  if (!options.byte_capacities.empty() && !shape.sizes) {
    throw BadInput("a capacity in bytes needs a trace with sizes");
  }
  if ((features.has(Feature::expiry) || options.window_time) && !shape.times) {
    throw BadInput("expiry and a series in time need a trace with times");
  }
  if (options.slow_origin && !shape.times) {
    throw BadInput(Remedy{"fetch-time"} + " needs a trace with times");
  }
  if (options.independent && !Features().covers(features)) {
    throw Refused(format_message(
        "{} compares the trace with reads of contents of one size that never expire, and this "
        "replay has {}; leave it out",
        Remedy{"independent"}, uncovered(features, {})));
  }
  std::vector<ReplayEngines> by_cache;
  for (std::size_t cache = 0; cache < options.caches; ++cache) {
    EnginePlanner planner(options, shape, cache);
    for (const std::optional<Policy> policy : replayed_policies(options)) {
      if (policy) {
        planner.add_in_contents(*policy);
        planner.add_in_bytes(*policy);
      } else {
        planner.add_belady();
      }
    }
    by_cache.push_back(std::move(planner.engines));
  }
  if (by_cache.size() == 1) {
    return std::move(by_cache.front());
  }
  ReplayEngines routed;
  routed.push_back(routed_engine(std::move(by_cache), options));
  return routed;
}

}  // namespace cachechain
