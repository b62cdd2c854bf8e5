#include "models/timed_cache.hpp"

#include <algorithm>

namespace cachechain {

TimedCache::TimedCache(const TimedCacheSetup& setup)
    : setup_(setup), store_(make_sized_store(setup.policy, setup.capacity, setup.seed)) {}

void TimedCache::serve(const RequestBatch& batch, std::size_t catalogue,
                       std::span<std::uint8_t> replies) {
  store_->allow_for(catalogue);
  const bool can_expire = std::min(setup_.ttl, setup_.idle) < HUGE_VAL || !batch.ttls.empty();
  if (setup_.counts_bytes && !can_expire && batch.operations.empty()) {
    store_->request_many(batch.contents, batch.sizes, replies);
    return;
  }
  constexpr std::size_t lookahead = 8;
  for (std::size_t row = 0; row < batch.size(); ++row) {
    store_->prefetch(batch.contents[std::min(row + lookahead, batch.size() - 1)]);
    replies[row] = serve_row(batch, row);
  }
}

double TimedCache::bytes() const {
  return store_->bytes() + sizeof(Entry) * entries_.capacity() +
         sizeof(Alarm) * (queued_.capacity() + heaped_.capacity());
}

Reply TimedCache::read(Content content, std::uint64_t size, double now, double ttl) {
  const auto [hit, slot] = store_->request(content, size);
  if (!hit) {
    start_entry(slot, now, ttl);
    return miss_reply;
  }
  Entry& entry = entries_[slot];
  entry.leaves = std::min(entry.end_of_life, now + setup_.idle);
  return entry.is_stale ? stale_hit_reply : hit_reply;
}

Reply TimedCache::serve_row(const RequestBatch& batch, std::size_t row) {
  const Content content = batch.contents[row];
  const std::uint64_t size = setup_.room_for(batch, row);
  const double now = batch.times.empty() ? 0 : batch.times[row];
  const double ttl = setup_.ttl_for(batch, row);
  expire_until(now);
  if (batch.is_read(row)) {
    return read(content, size, now, ttl);
  }
  write(content, batch.operations[row], size, now, ttl);
  return miss_reply;
}

void TimedCache::write(Content content, Operation operation, std::uint64_t size, double now,
                       double ttl) {
  const Slot slot = store_->slot_of(content);
  if (operation == Operation::erase || setup_.on_write == OnWrite::invalidate) {
    store_->erase(slot);
  } else if (setup_.on_write == OnWrite::store) {
    store_->erase(slot);
    start_entry(store_->store(content, size), now, ttl);
  } else if (slot != no_slot) {
    entries_[slot].is_stale = true;
  }
}

void TimedCache::start_entry(Slot slot, double now, double ttl) {
  if (slot == no_slot) {
    return;
  }
  entries_.resize(std::max(entries_.size(), slot + std::size_t{1}));
  Entry& entry = entries_[slot];
  entry = {now + ttl, now + std::min(ttl, setup_.idle), entry.serial + 1};
  set_alarm(slot);
}

void TimedCache::set_alarm(Slot slot) {
  const Alarm alarm{entries_[slot].leaves, slot, entries_[slot].serial};
  if (alarm.time == HUGE_VAL) {
    return;
  }
  if (queued_.empty() || queued_.back().time <= alarm.time) {
    if (queued_.full()) {
      queued_.set_capacity(2 * queued_.capacity() + 1);
    }
    queued_.push_back(alarm);
  } else {
    heaped_.push_back(alarm);
    std::push_heap(heaped_.begin(), heaped_.end());
  }
  // Entries that are evicted leave their alarms behind. Sweeping those out keeps memory in
  // proportion to the slots.
  if (queued_.size() + heaped_.size() > 3 * entries_.size() + 64) {
    const auto is_outdated = [&](const Alarm& one) {
      return one.serial != entries_[one.slot].serial;
    };
    queued_.erase(std::remove_if(queued_.begin(), queued_.end(), is_outdated), queued_.end());
    std::erase_if(heaped_, is_outdated);
    std::make_heap(heaped_.begin(), heaped_.end());
  }
}

void TimedCache::ring(const Alarm& alarm, double now) {
  const Entry& entry = entries_[alarm.slot];
  if (alarm.serial != entry.serial) {
    return;
  }
  if (entry.leaves <= now) {
    store_->erase(alarm.slot);
  } else {
    set_alarm(alarm.slot);
  }
}

void TimedCache::expire_until(double now) {
  // Times that agree to about 15 digits are the same, so that 0.1 + 0.2 is not later than 0.3.
  now += std::abs(now) * 0x1p-50;
  while (!queued_.empty() && queued_.front().time <= now) {
    const Alarm alarm = queued_.front();
    queued_.pop_front();
    ring(alarm, now);
  }
  while (!heaped_.empty() && heaped_.front().time <= now) {
    const Alarm alarm = heaped_.front();
    std::pop_heap(heaped_.begin(), heaped_.end());
    heaped_.pop_back();
    ring(alarm, now);
  }
}

}  // namespace cachechain
