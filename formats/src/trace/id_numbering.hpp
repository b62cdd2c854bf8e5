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
    if (id < small_.size()) {
      __builtin_prefetch(&small_[id]);
    } else {
      __builtin_prefetch(&table_[home_of(id)]);
    }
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

  /// Afterwards `distinct` counts every key that was added.
  void number_waiting() {
    if (2 * (hashed_ + count_) > table_.size()) {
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
    for (const std::uint64_t id : std::span(waiting_).first(std::exchange(count_, 0))) {
      numbered_.push_back((id < small_keys ? small_number(id) : hashed_number(id)) - 1);
    }
  }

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
    Content& number = small_[id];
    if (number == 0) {
      number = ++distinct_;
    }
    return number;
  }

  int shift_ = 64 - 10;
  LargeVector<Entry> table_ = LargeVector<Entry>(1 << 10);
  /// For each small key, its number plus one, or 0 if it has not been seen.
  LargeVector<Content> small_;
  std::size_t distinct_ = 0;
  std::size_t hashed_ = 0;
  std::array<std::uint64_t, 128> waiting_{};
  std::size_t count_ = 0;
  std::vector<Content> numbered_;
  std::vector<Content> taken_;
};

}  // namespace cachechain
