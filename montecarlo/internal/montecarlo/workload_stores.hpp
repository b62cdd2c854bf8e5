#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "cachechain/models/demand.hpp"
#include "cachechain/models/requests.hpp"
#include "models/cache_store.hpp"
#include "models/pending_fetches.hpp"
#include "montecarlo/alias_table.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// Makes the stores of one replication of a system with sizes, expiry or invalidations, and keeps
/// their clock. A simulator drives them as it does any `CacheStore`, and only says what time it is.
class WorkloadStores {
 public:
  /// Invalidations come as a Poisson stream of their own, beside the demand's requests. In a timed
  /// network the stores hold chunks, and `first_chunks` has each content's first and then the
  /// total. That and `contents` must outlive this object.
  WorkloadStores(Demand demand, const AliasTable& contents, const Streams& streams,
                 std::span<const Content> first_chunks = {});
  // The stores point to it.
  WorkloadStores(const WorkloadStores&) = delete;
  WorkloadStores& operator=(const WorkloadStores&) = delete;

  /// A store into which `start` (newest first) was inserted at time 0. It and this object must last
  /// equally long.
  std::unique_ptr<CacheStore> make(const Cache& cache, std::span<const Content> start);

  /// Lets the stores take contents below this number.
  void allow_for(std::size_t catalogue);

  /// From now on, a write or a delete reaches only the store that its id is hashed to.
  void shard_writes() { shards_writes_ = true; }

  /// For a demand without a catalogue, whose rows set the clock in place of the next two. This
  /// takes the time and the size of one row, and carries it out if it is a write or a delete.
  void meet(const RequestBatch& row);

  /// Sets the clock to the end of a fetch, so that a store can take its content.
  void meet(const PendingFetches::Fetch& fetch);

  /// Whether the requests have sizes, and the size of the one that is under way for this content.
  bool has_sizes() const { return has_sizes_; }
  std::uint64_t size_requested(Content content) const {
    return demand_.has_catalogue() ? demand_.size_of(content) : row_size_.count;
  }

  /// Applies the invalidations up to this time, which never falls.
  void advance_to(double now) {
    if (!demand_.has_catalogue()) {
      return;
    }
    while (next_invalidation_ <= now) {
      invalidate();
    }
    now_ = now;
  }
  /// For a simulator without a clock of its own: advances to the next Poisson request.
  void advance_to_request() {
    if (has_clock_) {
      advance_to(now_ + request_times_.exponential() / demand_.request_rate.value());
    }
  }

 private:
  class Store;

  /// The room that the item takes in a store.
  std::uint64_t size_of(Content item) const;
  /// A timer on the stores' clock.
  double time_of(const std::optional<Number>& timer) const;
  void invalidate();

  Demand demand_;
  const AliasTable& contents_;
  std::span<const Content> first_chunks_;
  Streams streams_;
  Stream request_times_ = streams_(Purpose::request_times);
  Stream invalidations_ = streams_(Purpose::invalidations);
  double invalidation_gap_ = HUGE_VAL;
  double next_invalidation_ = HUGE_VAL;
  double now_ = 0;
  /// False while nothing depends on the time.
  bool has_clock_ = false;
  bool shards_writes_ = false;
  bool has_sizes_ = demand_.features().has(Feature::sizes);
  /// Of the row that was met last. A time to live of 0 leaves that to the cache.
  Bytes row_size_;
  double row_ttl_ = 0;
  std::vector<Store*> stores_;
};

}  // namespace cachechain
