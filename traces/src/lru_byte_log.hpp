#pragma once

#include <cstdint>
#include <span>

#include "base/huge_pages.hpp"
#include "cachechain/models/requests.hpp"

namespace cachechain {

/// LRU's hits at one capacity in bytes, from a log of the requests in place of a linked list.
///
/// The cache holds the contents whose last entry in the log is no older than a horizon. Evictions
/// move the horizon, and are put off: an entry that is past a second mark, a little further on, is
/// held whatever they do. So nearly every request is decided by one comparison, without a branch on
/// hit or miss. That is three times as quick as the list.
class LruByteLog {
 public:
  explicit LruByteLog(std::uint64_t capacity) : capacity_(capacity) {}

  /// Writes 1 for each hit and 0 for each miss. Contents must be below the `catalogue`, which may
  /// grow from call to call.
  void serve(const RequestBatch& batch, std::size_t catalogue, std::span<std::uint8_t> hits);
  double bytes(std::size_t catalogue) const;

 private:
  /// The place of an entry in the log, from 1.
  using Time = std::uint64_t;

  std::size_t place_of(Time time) const { return time & (rooms_.size() - 1); }
  /// Makes the evictions that were put off.
  void evict();
  bool is_held_near_horizon(Time last);
  void move_mark();
  /// Drops the entries that are out of date, and leaves room for at least so many more.
  void compact(std::size_t more);

  std::uint64_t capacity_;
  /// By content, or 0 for one that was never stored.
  LargeVector<Time> last_entry_;
  /// The log is a ring. An entry takes no room once its content has a later one.
  LargeVector<std::uint64_t> rooms_;
  LargeVector<Content> contents_;
  Time horizon_ = 1;
  Time mark_ = 1;
  Time now_ = 1;
  /// The room of the entries from the horizon to the mark, and of those from the mark on. Between
  /// requests, the latter is within the capacity.
  std::uint64_t before_mark_ = 0;
  std::uint64_t past_mark_ = 0;
};

}  // namespace cachechain
