#pragma once

#include <memory>
#include <span>
#include <vector>

#include "models/assumptions.hpp"
#include "models/cache_store.hpp"
#include "montecarlo/demand_source.hpp"
#include "montecarlo/experiment.hpp"
#include "montecarlo/stream.hpp"
#include "montecarlo/workload_stores.hpp"

namespace cachechain {

// What every simulator of parallel caches sets up and reports alike.

/// The caches of one replication, filled as the system's start says.
class CacheBank {
 public:
  CacheBank(IrmSystem system, const Streams& streams) { fill(system, streams); }
  /// For any system. `contents` draws by the system's popularity, and must outlive the bank.
  CacheBank(const CacheSystem& system, const AliasTable& contents, const Streams& streams);

  /// Null unless the system has sizes, expiry or invalidations.
  WorkloadStores* workload() { return workload_.get(); }

  /// The requests for these caches. The system, the table and the bank must outlive the source.
  /// `before_row` is that of `FedCaches`.
  std::unique_ptr<RequestSource> source(const CacheSystem& system, const AliasTable& contents,
                                        const Streams& streams,
                                        std::function<void(const RequestBatch&)> before_row = {});

  CacheStore& operator[](std::size_t k) { return *stores_[k]; }
  std::size_t size() const { return stores_.size(); }
  Snapshot snapshot() const;

 private:
  void fill(const CacheSystem& system, const Streams& streams);

  std::unique_ptr<WorkloadStores> workload_;
  std::vector<std::unique_ptr<CacheStore>> stores_;
};

Placement draw_start(const CacheSystem& system, const Streams& streams);
/// Whether some cache that is known to fill up holds fewer contents than it will in the end. With
/// sizes, expiry or invalidations none is known to.
bool is_cold(const CacheSystem& system, const Placement& contents);

/// Requests after which one lossless cache has, all but surely, forgotten its start. It is a guess
/// unless the policy is known to do so, and infinite for one that never does.
double settling_requests(const Popularity& popularity, Policy policy, std::uint64_t capacity);
/// The same for a whole system without delays. `known` may give, by cache, a better figure for each
/// one that replaces its contents.
double settling_requests(IrmSystem system, std::span<const double> known = {});

/// Replaces the experiment's guessed warm-up by one from `settling_times`, which are by cache. It
/// then asks for only as many runs as the interval needs.
void plan_for_large_caches(IrmSystem system, std::span<const double> settling_times,
                           Experiment& experiment);

/// The default warm-up, where `most` can be afforded.
double usual_warmup(const Experiment& experiment, double most);
/// What the experiment needs, and must say, if the policy is a user's own rule.
void prepare_for_own_rule(Policy policy, Experiment& experiment);

/// The sizes of all requests, and of those that no cache answered. It stays empty without sizes.
struct ByteTally {
  double requested = 0;
  double missed = 0;
  bool has_sizes = false;

  /// `workload` may be null.
  void add(const WorkloadStores* workload, Content content, bool is_hit) {
    if (workload != nullptr && workload->has_sizes()) {
      has_sizes = true;
      requested += workload->size_requested(content);
      missed += is_hit ? 0 : workload->size_requested(content);
    }
  }
  /// Appends `byte_miss` to the replication's values, if there are sizes.
  void report(Replication& replication) const {
    if (has_sizes) {
      replication.values.push_back(missed / requested);
      replication.bytes_requested = requested;
      replication.bytes_missed = missed;
    }
  }
};

/// The measured part of a replication without delays.
struct CacheTally {
  std::uint64_t requests = 0;
  std::uint64_t user_hits = 0;
  std::uint64_t fetches = 0;
  /// By cache: requests for a content that it held, whether or not they reached it.
  std::vector<std::uint64_t> held;
  /// By cache: the requests that were sent to it. It is empty unless the system has routing.
  std::vector<std::uint64_t> sent;
  ByteTally bytes;
  /// The caches are shards of fitted traffic, so in the long run each gets the same share.
  bool has_even_shards = false;

  /// Of no requests yet.
  static CacheTally empty_for(const CacheSystem& system);

  void count_sent(std::size_t cache) {
    if (!sent.empty()) {
      ++sent[cache];
    }
  }

  CacheTally& operator+=(const CacheTally& more);
  Replication report() const;
  /// For `Replication::drifts`: the rise in the caches' own miss ratio, and in the user's.
  std::vector<double> drifts_since(const CacheTally& earlier) const;

  /// This run's estimate of `cache_hit_k`.
  double hit_ratio_of(std::size_t cache) const;
};

/// One replication of a simulator whose `run(n, pace)` gives a CacheTally of its next n requests,
/// or one that is derived from that.
template <class Simulator>
Replication measure_caches(Simulator& simulator, const CacheSystem& system, const RunOrder& order) {
  Pace pace = order.pace();
  simulator.run(order.warmup / 2, pace);
  auto earlier = simulator.run(order.warmup - order.warmup / 2, pace);
  const bool cold = is_cold(system, simulator.snapshot().contents());
  auto tally = simulator.run(order.requests / 2, pace);
  const auto later = simulator.run(order.requests - tally.requests, pace);
  earlier += tally;
  Replication replication = (tally += later).report();
  replication.cold = cold;
  replication.drifts = later.drifts_since(earlier);
  if (order.keep_end_state) {
    replication.end_state = simulator.snapshot();
  }
  return replication;
}

/// An experiment on a system without delays, complete but for `run`.
Experiment cache_experiment(const CacheSystem& system, std::string engine, double requests);

/// The longest fixed time to live of any cache, in requests. Infinite if there is none, or if
/// the demand has no catalogue.
double longest_ttl(const CacheSystem& system);

}  // namespace cachechain
