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
  for (std::size_t row = 0; row < batch.size(); ++row) {
    replies[row] = serve_row(batch, row);
  }
}

double TimedCache::bytes() const {
  return store_->bytes() + sizeof(Entry) * entries_.capacity() + sizeof(Alarm) * alarms_.capacity();
}

Reply TimedCache::serve_row(const RequestBatch& batch, std::size_t row) {
  const Content content = batch.contents[row];
  const std::uint64_t size = setup_.counts_bytes ? batch.sizes[row].count : 1;
  const double now = batch.times.empty() ? 0 : batch.times[row];
  const double ttl = batch.ttls.empty() || batch.ttls[row] == 0 ? setup_.ttl : batch.ttls[row];
  expire_until(now);
  if (batch.is_read(row)) {
    const auto [hit, slot] = store_->request(content, size);
    if (!hit) {
      start_entry(slot, now, ttl);
      return miss_reply;
    }
    Entry& entry = entries_[slot];
    entry.leaves = std::min(entry.end_of_life, now + setup_.idle);
    return entry.is_stale ? stale_hit_reply : hit_reply;
  }
  const Slot slot = store_->slot_of(content);
  if (batch.operations[row] == Operation::erase || setup_.on_write == OnWrite::invalidate) {
    store_->erase(slot);
  } else if (setup_.on_write == OnWrite::store) {
    store_->erase(slot);
    start_entry(store_->store(content, size), now, ttl);
  } else if (slot != no_slot) {
    entries_[slot].is_stale = true;
  }
  return miss_reply;
}

void TimedCache::start_entry(Slot slot, double now, double ttl) {
  if (slot == no_slot) {
    return;
  }
  entries_.resize(std::max(entries_.size(), slot + std::size_t{1}));
  Entry& entry = entries_[slot];
  entry = {now + ttl, now + std::min(ttl, setup_.idle), entry.alarm};
  if (entry.leaves < entry.alarm) {
    set_alarm(slot);
  }
}

void TimedCache::set_alarm(Slot slot) {
  entries_[slot].alarm = entries_[slot].leaves;
  alarms_.emplace_back(entries_[slot].alarm, slot);
  std::ranges::push_heap(alarms_, std::greater());
  // Short times to live that follow long ones leave alarms behind. Building the heap anew keeps
  // memory in proportion to the slots.
  if (alarms_.size() > 2 * entries_.size() + 64) {
    alarms_.clear();
    for (Slot each = 0; each < entries_.size(); ++each) {
      alarms_.emplace_back(entries_[each].alarm, each);
    }
    std::ranges::make_heap(alarms_, std::greater());
  }
}

void TimedCache::expire_until(double now) {
  // Times that agree to about 15 digits are the same, so that 0.1 + 0.2 is not later than 0.3.
  now += std::abs(now) * 0x1p-50;
  while (!alarms_.empty() && alarms_.front().first <= now) {
    const auto [time, slot] = alarms_.front();
    std::ranges::pop_heap(alarms_, std::greater());
    alarms_.pop_back();
    Entry& entry = entries_[slot];
    if (time != entry.alarm) {
      continue;
    }
    entry.alarm = HUGE_VAL;
    if (entry.leaves <= now) {
      store_->erase(slot);
    } else if (entry.leaves < HUGE_VAL) {
      set_alarm(slot);
    }
  }
}

}  // namespace cachechain
