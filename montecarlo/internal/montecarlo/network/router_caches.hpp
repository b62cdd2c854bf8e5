#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "models/cache_store.hpp"
#include "models/network/routes.hpp"
#include "montecarlo/experiment.hpp"
#include "montecarlo/stream.hpp"
#include "montecarlo/workload_stores.hpp"

namespace cachechain {

/// What a packet has passed on its way: a request the caches nearer the client, and a reply those
/// nearer whoever served.
struct Passed {
  std::uint32_t caches = 0;
  std::uint32_t top_centrality = 0;
};

struct RequestHeader : Passed {
  /// Of the caches passed.
  float capacity = 0;
};

struct ReplyHeader : Passed {
  /// Of the cache that served, and of the last node passed; 0 for one without a cache.
  float server_capacity = 0;
  float previous_capacity = 0;
};

/// The routers' caches of one replication and the strategy that fills them, for both modes.
class RouterCaches {
 public:
  /// `contents` draws by the popularity. In timed mode caches hold chunks, and `first_chunks` has
  /// each content's first and then the total. Both must outlive the caches.
  RouterCaches(const NetworkSystem& system, const Routes& routes, const AliasTable& contents,
               const Streams& streams, std::span<const Content> first_chunks = {});

  /// Null unless the network has sizes, expiry or invalidations.
  WorkloadStores* workload() { return workload_.get(); }

  /// Lets the caches take contents below this number.
  void allow_for(std::size_t catalogue);

  /// A request arrives. On a miss it notes this cache in its header.
  bool look_up(NodeId router, Content item, RequestHeader& header) {
    Router& at = routers_[router];
    if (!at.store) {
      return false;
    }
    ++at.lookups;
    if (at.store->find(item, victims_)) {
      ++at.hits;
      return true;
    }
    header.capacity += at.capacity;
    pass(at, header);
    return false;
  }

  void prefetch(NodeId router, Content item) const {
    if (routers_[router].store) {
      routers_[router].store->prefetch(item);
    }
  }

  ReplyHeader reply_from(NodeId router) const {
    return {{}, routers_[router].capacity, routers_[router].capacity};
  }

  /// A reply arrives for a request that came with `below` and missed. With `maybe_held` another
  /// reply may have brought the item meanwhile.
  void offer(NodeId router, Content item, const RequestHeader& below, ReplyHeader& reply,
             bool maybe_held) {
    Router& at = routers_[router];
    if (!at.store) {
      reply.previous_capacity = 0;
      return;
    }
    ++at.replies;
    if (kind_ == Strategy::Kind::lce || decides_to_store(at, below, reply)) {
      ++at.stores;
      if (!maybe_held || !at.store->find(item, victims_)) {
        at.insertions += at.store->insert(item, at.draws_victims ? victims_.bits() : 0) ? 1 : 0;
      }
    }
    reply.previous_capacity = at.capacity;
    pass(at, reply);
  }

  /// RankCache's periodic update.
  void update_ranks();

  void pass_half_warmup();
  void begin_measuring();
  void pass_midway();
  /// Adds each router's counts as details, the drift, and whether a cache was still filling.
  void end_measuring(Replication& replication) const;
  /// Its rest is one list, with each content's origin.
  Snapshot snapshot(const std::vector<std::uint32_t>& origins) const;

 private:
  struct Counters {
    std::uint64_t lookups = 0;
    std::uint64_t hits = 0;
    std::uint64_t insertions = 0;
  };
  struct Router : Counters {
    std::unique_ptr<CacheStore> store;
    float capacity = 0;
    std::uint32_t centrality = 0;
    std::uint64_t replies = 0;
    std::uint64_t stores = 0;
    double rank = 1;
    bool draws_victims = false;
    /// Whether its cache is known to become full, if it is offered enough.
    bool fills_up = false;
  };

  static void pass(const Router& at, Passed& header) {
    ++header.caches;
    header.top_centrality = std::max(header.top_centrality, at.centrality);
  }
  /// Of all the routers, since the run began.
  Counters totals() const;
  bool decides_to_store(const Router& at, const RequestHeader& below, const ReplyHeader& reply);

  Strategy::Kind kind_;
  double fixed_probability_;

  Stream decisions_;
  Stream victims_;
  std::unique_ptr<WorkloadStores> workload_;
  std::vector<Router> routers_;
  /// As they were when measuring began.
  std::vector<Counters> before_;
  std::vector<std::size_t> sizes_before_;
  Counters at_half_warmup_;
  Counters at_midway_;
};

/// The lower end of Wilson's 95% interval for a proportion.
double wilson_lower_bound(double successes, double trials);

}  // namespace cachechain
