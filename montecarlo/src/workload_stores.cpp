#include "montecarlo/workload_stores.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "models/shards.hpp"
#include "models/timed_cache.hpp"
#include "models/traffic/recorded_trace.hpp"
#include "models/traffic/traffic.hpp"

namespace cachechain {

/// Entries whose time is up are removed when the store is next looked at. Nothing can tell that
/// from removing each at its very moment.
class WorkloadStores::Store final : public CacheStore {
 public:
  Store(const WorkloadStores& owner, const Cache& cache, std::span<const Content> start)
      : owner_(owner),
        lifetimes_(owner.streams_(Purpose::lifetimes, owner.stores_.size())),
        is_exponential_(cache.expiry.law == Expiry::Law::exponential),
        ttl_(owner.time_of(cache.expiry.ttl)),
        idle_(owner.time_of(cache.expiry.idle)),
        cache_({.policy = cache.policy,
                .capacity = cache.capacity,
                .counts_bytes = true,
                .idle = is_exponential_ ? HUGE_VAL : idle_,
                .on_write = owner.demand_.trace ? owner.demand_.trace->on_write : OnWrite::store,
                .seed = lifetimes_()}) {
    cache_.allow_for(owner.first_chunks_.empty() ? owner.demand_.popularity.size()
                                                 : owner.first_chunks_.back());
    for (std::size_t left = start.size(); left-- > 0;) {
      cache_.place(start[left], owner.size_of(start[left]), lifetime());
    }
  }

  bool holds(Content content) const override { return current().holds(content); }

  bool insert(Content content, std::uint32_t /*draw*/) override {
    current().read(content, owner_.size_of(content), owner_.now_, lifetime());
    return cache_.holds(content);
  }

  bool request(Content content, std::uint32_t draw) override {
    if (step_if_held(content, draw)) {
      return true;
    }
    insert(content, draw);
    return false;
  }

  void request_many(std::span<const Content> /*contents*/,
                    std::span<const std::uint8_t> /*reached*/,
                    std::span<const std::uint32_t> /*draws*/,
                    std::span<std::uint8_t> /*held*/) override {
    throw std::logic_error("a store with a clock takes one request at a time");
  }

  void prefetch(Content content) const override { cache_.prefetch(content); }
  std::size_t size() const override { return state().size(); }
  CacheState state() const override { return current().state(); }

  void allow_for(std::size_t catalogue) { cache_.allow_for(catalogue); }

  std::unique_ptr<CacheStore> grown(std::size_t /*catalogue*/) && override {
    throw std::logic_error("a store with a clock grows in place");
  }

  void write(Content content, Operation operation) {
    current().write(content, operation, owner_.size_of(content), owner_.now_, lifetime());
  }

  void erase(Content content) { cache_.erase(content); }

 private:
  bool step_if_held(Content content, std::uint32_t /*draw*/) override {
    const bool is_held = holds(content);
    if (is_held) {
      cache_.read(content, 0, owner_.now_, 0);
    }
    return is_held;
  }

  TimedCache& current() const {
    cache_.expire_until(owner_.now_);
    return cache_;
  }

  /// An exponential idle time has no memory, so it is drawn once, like a time to live.
  double lifetime() {
    if (owner_.row_ttl_ > 0) {
      return owner_.row_ttl_;
    }
    if (!is_exponential_) {
      return ttl_;
    }
    double first = HUGE_VAL;
    for (const double mean : {ttl_, idle_}) {
      if (mean < HUGE_VAL) {
        first = std::min(first, mean * lifetimes_.exponential());
      }
    }
    return first;
  }

  const WorkloadStores& owner_;
  Stream lifetimes_;
  bool is_exponential_;
  double ttl_;
  double idle_;
  mutable TimedCache cache_;
};

WorkloadStores::WorkloadStores(Demand demand, const AliasTable& contents, const Streams& streams,
                               std::span<const Content> first_chunks)
    : demand_(std::move(demand)),
      contents_(contents),
      first_chunks_(first_chunks),
      streams_(streams) {
  if (const double share = demand_.invalidations.value(); share > 0) {
    invalidation_gap_ = (1 - share) / share / demand_.request_rate.value();
    next_invalidation_ = invalidation_gap_ * invalidations_.exponential();
    has_clock_ = true;
  }
}

std::unique_ptr<CacheStore> WorkloadStores::make(const Cache& cache,
                                                 std::span<const Content> start) {
  auto store = std::make_unique<Store>(*this, cache, start);
  stores_.push_back(store.get());
  has_clock_ |= cache.expiry.any() && demand_.has_catalogue();
  return store;
}

void WorkloadStores::allow_for(std::size_t catalogue) {
  for (Store* store : stores_) {
    store->allow_for(catalogue);
  }
}

void WorkloadStores::meet(const RequestBatch& row) {
  now_ = row.times.empty() ? 0 : row.times.front();
  row_size_ = row.sizes.empty() ? Bytes{1} : row.sizes.front();
  row_ttl_ = row.ttls.empty() ? 0 : row.ttls.front();
  if (row.is_read(0)) {
    return;
  }
  const Content content = row.contents.front();
  const std::span<Store*> reached =
      shards_writes_ ? std::span(stores_).subspan(hashed_shard(content, stores_.size()), 1)
                     : stores_;
  for (Store* store : reached) {
    store->write(content, row.operations.front());
  }
}

void WorkloadStores::meet(const PendingFetches::Fetch& fetch) {
  advance_to(fetch.end);
  now_ = fetch.end;
  row_size_ = {fetch.size};
  row_ttl_ = fetch.ttl;
}

double WorkloadStores::time_of(const std::optional<Number>& timer) const {
  if (!timer) {
    return HUGE_VAL;
  }
  return demand_.traffic ? demand_.traffic->requests_in(timer->value()) : timer->value();
}

std::uint64_t WorkloadStores::size_of(Content item) const {
  if (!demand_.has_catalogue()) {
    const bool counts_bytes =
        demand_.traffic ? demand_.traffic->setup().counts_bytes : demand_.trace->counts_bytes;
    return counts_bytes ? row_size_.count : 1;
  }
  if (first_chunks_.empty() || demand_.sizes.empty()) {
    return demand_.size_of(item);
  }
  return demand_.size_of(std::ranges::upper_bound(first_chunks_, item) - first_chunks_.begin() - 1);
}

void WorkloadStores::invalidate() {
  const Content content = contents_(invalidations_());
  const Content first = first_chunks_.empty() ? content : first_chunks_[content];
  const Content end = first_chunks_.empty() ? content + 1 : first_chunks_[content + 1];
  for (Store* store : stores_) {
    for (Content item = first; item < end; ++item) {
      store->erase(item);
    }
  }
  next_invalidation_ += invalidation_gap_ * invalidations_.exponential();
}

}  // namespace cachechain
