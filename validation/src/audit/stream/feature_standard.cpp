#include "src/audit/stream/feature_standard.hpp"

#include <algorithm>
#include <utility>

#include "base/task.hpp"
#include "models/timed_cache.hpp"

namespace cachechain {
namespace {

/// A cache that follows the rules, or departs from them in a known way.
struct ModelledCache {
  TimedCacheSetup setup;
  bool ignores_deletes = false;
  /// An expired entry keeps its room until it is requested or evicted.
  bool expires_lazily = false;
};

ModelledCache claimed_cache(const FeatureCase& one, const CacheAuditOptions& claim) {
  const StreamFeatures& features = claim.features;
  return {{.policy = claim.policy.value_or(Policy::lru),
           .capacity = one.capacity,
           .counts_bytes = features.sizes,
           .ttl = features.ttl ? *features.ttl : HUGE_VAL,
           .idle = features.idle ? *features.idle : HUGE_VAL,
           .on_write = features.writes.value_or(OnWrite::store)}};
}

std::vector<std::uint8_t> reads_answered_by(const ModelledCache& model, const FeatureCase& one) {
  const TimedCacheSetup& rules = model.setup;
  TimedCacheSetup without_timers = rules;
  without_timers.ttl = without_timers.idle = HUGE_VAL;
  TimedCache cache(model.expires_lazily ? without_timers : rules);
  const auto hits = [&](const StreamEvent& event, Operation operation) {
    const auto content = static_cast<Content>(event.id);
    const Bytes size{event.size};
    const auto time = static_cast<double>(event.time);
    std::uint8_t reply = miss_reply;
    cache.serve({{&content, 1}, {&size, 1}, {&time, 1}, {&operation, 1}}, one.contents + 1,
                {&reply, 1});
    return reply != miss_reply;
  };
  // By id, for lazy expiry.
  std::vector<double> stored_at(one.contents + 1);
  std::vector<double> used_at(one.contents + 1);
  std::vector<std::uint8_t> answers;
  for (const StreamEvent& event : one.events) {
    if (model.ignores_deletes && event.operation == Operation::erase) {
      continue;
    }
    if (model.expires_lazily &&
        std::min(stored_at[event.id] + rules.ttl, used_at[event.id] + rules.idle) <= event.time) {
      hits(event, Operation::erase);
    }
    const bool hit = hits(event, event.operation);
    used_at[event.id] = event.time;
    if (!hit) {
      stored_at[event.id] = event.time;
    }
    if (event.operation == Operation::read) {
      answers.push_back(hit ? 1 : 0);
    }
  }
  advance_task(0);
  return answers;
}

void shift_timers(ModelledCache& cache, double seconds) {
  cache.setup.ttl += seconds;
  cache.setup.idle += seconds;
}

struct FeatureFault {
  const char* name;
  void (*plant)(ModelledCache&);
};

const std::vector<FeatureFault>& feature_faults() {
  static const std::vector<FeatureFault> faults{
      {"its capacity counts entries, and not their sizes",
       [](ModelledCache& cache) { cache.setup.counts_bytes = false; }},
      {"it evicts when the entries fill the capacity exactly",
       [](ModelledCache& cache) { --cache.setup.capacity; }},
      {"it ignores deletes", [](ModelledCache& cache) { cache.ignores_deletes = true; }},
      {"a write stores the new entry",
       [](ModelledCache& cache) { cache.setup.on_write = OnWrite::store; }},
      {"a write only removes the entry",
       [](ModelledCache& cache) { cache.setup.on_write = OnWrite::invalidate; }},
      {"it ignores writes", [](ModelledCache& cache) { cache.setup.on_write = OnWrite::ignore; }},
      {"its entries never expire, as if it did not read the stream's clock",
       [](ModelledCache& cache) { shift_timers(cache, HUGE_VAL); }},
      {"an entry is still served at the moment when it should leave",
       [](ModelledCache& cache) { shift_timers(cache, 1); }},
      {"entries expire a second early", [](ModelledCache& cache) { shift_timers(cache, -1); }},
      {"a hit starts the time to live again",
       [](ModelledCache& cache) {
         cache.setup.idle = std::min(cache.setup.idle, std::exchange(cache.setup.ttl, HUGE_VAL));
       }},
      {"a hit does not start the idle time again",
       [](ModelledCache& cache) {
         cache.setup.ttl = std::min(cache.setup.ttl, std::exchange(cache.setup.idle, HUGE_VAL));
       }},
      {"an expired entry keeps its room until it is requested or evicted",
       [](ModelledCache& cache) { cache.expires_lazily = true; }},
      {"an entry is still served at the moment when it should leave, and then keeps its room until "
       "it is requested or evicted",
       [](ModelledCache& cache) {
         shift_timers(cache, 1);
         cache.expires_lazily = true;
       }}};
  return faults;
}

}  // namespace

std::optional<std::size_t> first_wrong_read(const FeatureCase& one,
                                            const CacheAuditOptions& claim) {
  const std::vector<std::uint8_t> right = reads_answered_by(claimed_cache(one, claim), one);
  const std::size_t at = std::ranges::mismatch(right, one.hits).in1 - right.begin();
  return at < right.size() ? std::optional(at) : std::nullopt;
}

std::optional<std::string> feature_fault_in(const std::vector<FeatureCase>& cases,
                                            const CacheAuditOptions& claim) {
  for (const FeatureFault& fault : feature_faults()) {
    const auto explains = [&](const FeatureCase& one) {
      ModelledCache cache = claimed_cache(one, claim);
      fault.plant(cache);
      return reads_answered_by(cache, one) == one.hits;
    };
    if (std::ranges::all_of(cases, explains)) {
      return fault.name;
    }
  }
  return std::nullopt;
}

}  // namespace cachechain
