#pragma once

#include <boost/circular_buffer.hpp>
#include <cmath>
#include <vector>

#include "models/sized_store.hpp"

namespace cachechain {

/// What a cache did with a request. Writes and deletes get `miss_reply`.
enum Reply : std::uint8_t { miss_reply, hit_reply, stale_hit_reply };

struct TimedCacheSetup {
  Policy policy = Policy::lru;
  std::uint64_t capacity = 0;
  /// Whether the capacity counts bytes. If not, each content takes one place whatever its size.
  bool counts_bytes = false;
  /// An entry leaves `ttl` after it was stored, or `idle` after it was last stored or hit.
  double ttl = HUGE_VAL;
  double idle = HUGE_VAL;
  OnWrite on_write = OnWrite::store;
  std::uint64_t seed = 0;

  /// The room and the time to live of the entry that a row may store.
  std::uint64_t room_for(const RequestBatch& batch, std::size_t row) const {
    return counts_bytes ? batch.sizes[row].count : 1;
  }
  double ttl_for(const RequestBatch& batch, std::size_t row) const {
    return batch.ttls.empty() || batch.ttls[row] == 0 ? ttl : batch.ttls[row];
  }
};

/// A cache with sizes, expiry, writes and deletes. An entry expires before any request at the same
/// time, and its room is free from then on.
class TimedCache {
 public:
  explicit TimedCache(const TimedCacheSetup& setup);

  /// Writes a `Reply` for each row of the batch, whose contents are below `catalogue`. The batch
  /// must have sizes if the capacity counts bytes, and times if anything can expire.
  void serve(const RequestBatch& batch, std::size_t catalogue, std::span<std::uint8_t> replies);

  // The steps of `serve`, for a simulator that takes one at a time. Times never fall, and `ttl` is
  // for the entry that the step may store.

  void allow_for(std::size_t catalogue) { store_->allow_for(catalogue); }
  /// Removes the entries whose time is up. Call it before each of the others.
  void expire_until(double now);
  bool holds(Content content) const { return store_->slot_of(content) != no_slot; }
  Reply read(Content content, std::uint64_t size, double now, double ttl);
  /// A write or a delete.
  void write(Content content, Operation operation, std::uint64_t size, double now, double ttl);
  void erase(Content content) { store_->erase(store_->slot_of(content)); }
  /// As `SizedStore::place`, at time 0.
  void place(Content content, std::uint64_t size, double ttl) {
    start_entry(store_->place(content, size), 0, ttl);
  }
  void prefetch(Content content) const { store_->prefetch(content); }

  CacheState state() const { return store_->state(); }
  /// Roughly the memory that it takes now.
  double bytes() const;

 private:
  /// What is known of the content that a slot holds, or held last.
  struct Entry {
    /// When its time to live ends, and when it leaves if it is not hit before.
    double end_of_life = HUGE_VAL;
    double leaves = HUGE_VAL;
    /// Counts the slot's entries, so that an earlier one's alarm can be told from this one's.
    std::uint32_t serial = 0;
    bool is_stale = false;
  };
  /// An alarm rings no later than its entry leaves. A hit may make the entry stay longer, and the
  /// alarm is then set again when it rings.
  struct Alarm {
    double time = 0;
    Slot slot = no_slot;
    std::uint32_t serial = 0;

    /// For a heap with the earliest on top.
    bool operator<(const Alarm& other) const { return time > other.time; }
  };

  Reply serve_row(const RequestBatch& batch, std::size_t row);
  void start_entry(Slot slot, double now, double ttl);
  void set_alarm(Slot slot);
  void ring(const Alarm& alarm, double now);

  TimedCacheSetup setup_;
  std::unique_ptr<SizedStore> store_;
  /// By slot.
  std::vector<Entry> entries_;
  /// Under one timer, alarms come in order of time, and a queue keeps them cheaply. The others go
  /// into a heap.
  boost::circular_buffer<Alarm> queued_;
  std::vector<Alarm> heaped_;
};

}  // namespace cachechain
