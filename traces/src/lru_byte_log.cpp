#include "src/lru_byte_log.hpp"

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "models/slot_index.hpp"

namespace cachechain {

void LruByteLog::serve(const RequestBatch& batch, std::size_t catalogue,
                       std::span<std::uint8_t> hits) {
  last_entry_.resize(catalogue);
  if (now_ - horizon_ + batch.size() > rooms_.size()) {
    compact(batch.size());
  }
  // Copies, which the compiler can keep in registers.
  const std::span<Time> last_entry = last_entry_;
  const std::span<std::uint64_t> rooms = rooms_;
  const std::span<Content> logged = contents_;
  const std::span<const Content> contents = batch.contents;
  const std::span<const Bytes> sizes = batch.sizes;
  const std::size_t mask = rooms.size() - 1;
  Time now = now_;
  for (std::size_t row = 0; row < contents.size(); ++row) {
    if (row + index_lookahead < contents.size()) [[likely]] {
      __builtin_prefetch(&last_entry[contents[row + index_lookahead]]);
      __builtin_prefetch(&rooms[last_entry[contents[row + slot_lookahead]] & mask]);
    }
    const Time last = last_entry[contents[row]];
    const std::uint64_t size = sizes[row].count;
    bool is_hit = last >= mark_;
    if (last - horizon_ < mark_ - horizon_) [[unlikely]] {
      is_hit = is_held_near_horizon(last);
    }
    hits[row] = is_hit ? 1 : 0;
    if (size > capacity_ && !is_hit) [[unlikely]] {
      continue;
    }
    // A hit's room moves to its new entry, and a miss brings its own. All ones for a hit selects
    // between them, since a branch would be mispredicted every other time.
    const std::uint64_t if_hit = -static_cast<std::uint64_t>(is_hit);
    const std::size_t from = ((last & if_hit) | (now & ~if_hit)) & mask;
    const std::uint64_t room = (std::exchange(rooms[from], 0) & if_hit) | (size & ~if_hit);
    rooms[now & mask] = room;
    logged[now & mask] = contents[row];
    last_entry[contents[row]] = now++;
    past_mark_ += size & ~if_hit;
    if (past_mark_ > capacity_) [[unlikely]] {
      move_mark();
    }
  }
  now_ = now;
}

double LruByteLog::bytes(std::size_t catalogue) const {
  return 1.0 * sizeof(Time) * catalogue + (sizeof(std::uint64_t) + sizeof(Content)) * rooms_.size();
}

void LruByteLog::evict() {
  Time horizon = horizon_;
  std::uint64_t used = before_mark_ + past_mark_;
  while (used > capacity_) {
    used -= rooms_[place_of(horizon++)];
  }
  horizon_ = horizon;
  before_mark_ = used - past_mark_;
}

bool LruByteLog::is_held_near_horizon(Time last) {
  evict();
  if (last < horizon_) {
    return false;
  }
  before_mark_ -= rooms_[place_of(last)];
  past_mark_ += rooms_[place_of(last)];
  return true;
}

// A further mark is moved less often, but leaves more requests near the horizon.
void LruByteLog::move_mark() {
  constexpr std::uint64_t parts_of_capacity = 256;
  const std::uint64_t most_past = capacity_ - capacity_ / parts_of_capacity;
  Time mark = mark_;
  std::uint64_t past = past_mark_;
  while (past > most_past) {
    past -= rooms_[place_of(mark++)];
  }
  mark_ = mark;
  before_mark_ += std::exchange(past_mark_, past) - past;
  evict();
}

// The held contents get new entries from the horizon on, so evicted ones stay behind it.
void LruByteLog::compact(std::size_t more) {
  constexpr std::size_t places_per_entry = 3;
  evict();
  std::vector<std::pair<Content, std::uint64_t>> held;
  for (Time time = horizon_; time < now_; ++time) {
    if (const std::size_t place = place_of(time); last_entry_[contents_[place]] == time) {
      held.emplace_back(contents_[place], rooms_[place]);
    }
  }
  rooms_.resize(std::bit_ceil(places_per_entry * (held.size() + more)));
  contents_.resize(rooms_.size());
  now_ = horizon_;
  for (const auto& [content, room] : held) {
    rooms_[place_of(now_)] = room;
    contents_[place_of(now_)] = content;
    last_entry_[content] = now_++;
  }
  mark_ = horizon_;
  past_mark_ += std::exchange(before_mark_, 0);
}

}  // namespace cachechain
