#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "base/huge_pages.hpp"
#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "formats/trace_file.hpp"

namespace cachechain {

/// The ids in a batch. This many fit in the processor's cache.
constexpr std::size_t trace_batch = 16384;

/// Numbers 64-bit keys in order of first appearance, a batch at a time so that the table's cache
/// misses overlap. Small keys, as many traces have, are looked up in an array instead.
class IdNumbering {
 public:
  std::size_t distinct() const { return distinct_; }
  bool has_batch() const { return numbered_.size() >= trace_batch; }

  void add(std::uint64_t id) {
    waiting_[count_++] = id;
    if (count_ == waiting_.size()) {
      number_waiting();
    }
  }

  /// The numbers of the keys that were added since the last call. They last until the next.
  std::span<const Content> take() {
    number_waiting();
    taken_.swap(numbered_);
    numbered_.clear();
    return taken_;
  }

  void add_all(std::span<const std::uint64_t> ids) {
    number_waiting();
    for (std::size_t first = 0; first < ids.size(); first += waiting_.size()) {
      number(ids.subspan(first, std::min(waiting_.size(), ids.size() - first)));
    }
  }

  /// Afterwards `distinct` counts every key that was added.
  void number_waiting() { number(std::span(waiting_).first(std::exchange(count_, 0))); }

 private:
  /// Keys below this are looked up in an array, which then takes at most 16 MB.
  static constexpr std::uint64_t small_keys = 1 << 22;

  struct [[gnu::packed]] Entry {
    std::uint64_t id = 0;
    /// Plus one, so that 0 is an empty place.
    Content number = 0;
  };

  std::size_t home_of(std::uint64_t id) const {
    return ((id ^ id >> 32) * 0x9E3779B97F4A7C15) >> shift_;
  }

  // The compiler would drop a call that only prefetches.
  [[gnu::always_inline]] void prefetch(std::uint64_t id) const {
    if (id < small_.size()) {
      __builtin_prefetch(&small_[id]);
    } else {
      // The search for the key often runs on into the next cache line.
      __builtin_prefetch(&table_[home_of(id)]);
      __builtin_prefetch(&table_[(home_of(id) + 2) & (table_.size() - 1)]);
    }
  }

  Entry& entry_for(std::uint64_t id) {
    std::size_t at = home_of(id);
    while (table_[at].number != 0 && table_[at].id != id) {
      at = (at + 1) & (table_.size() - 1);
    }
    return table_[at];
  }

  Content hashed_number(std::uint64_t id) {
    Entry& entry = entry_for(id);
    if (entry.number == 0) {
      entry = {id, static_cast<Content>(++distinct_)};
      ++hashed_;
    }
    return entry.number;
  }

  Content small_number(std::uint64_t id) {
    if (id >= small_.size()) [[unlikely]] {
      small_.resize(std::bit_ceil(id + 1));
    }
    Content& known = small_[id];
    if (known == 0) {
      known = ++distinct_;
    }
    return known;
  }

  /// Numbers at most `waiting_.size()` keys, so that one doubling of the table has room for them.
  [[gnu::noinline]] void number(std::span<const std::uint64_t> ids) {
    if (2 * (hashed_ + ids.size()) > table_.size()) {
      require_memory(distinct_ > 1'000'000'000 ? HUGE_VAL : 3.0 * sizeof(Entry) * table_.size(),
                     fmt::format("a trace of more than {} distinct ids", grouped(distinct_)),
                     "replay a part of it");
      --shift_;
      for (const Entry& entry : std::exchange(table_, LargeVector<Entry>(2 * table_.size()))) {
        if (entry.number != 0) {
          entry_for(entry.id) = entry;
        }
      }
    }
    constexpr std::size_t lookahead = 24;
    numbered_.resize(numbered_.size() + ids.size());
    const std::span<Content> numbers = std::span(numbered_).last(ids.size());
    for (std::size_t i = 0; i < ids.size(); ++i) {
      prefetch(ids[std::min(i + lookahead, ids.size() - 1)]);
      const std::uint64_t id = ids[i];
      numbers[i] = (id < small_keys ? small_number(id) : hashed_number(id)) - 1;
    }
  }

  int shift_ = 64 - 12;
  LargeVector<Entry> table_ = LargeVector<Entry>(1 << 12);
  /// For each small key, its number plus one, or 0 if it has not been seen.
  LargeVector<Content> small_;
  std::size_t distinct_ = 0;
  std::size_t hashed_ = 0;
  std::array<std::uint64_t, 1024> waiting_{};
  std::size_t count_ = 0;
  std::vector<Content> numbered_;
  std::vector<Content> taken_;
};

}  // namespace cachechain
