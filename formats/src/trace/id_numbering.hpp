#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>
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
  static constexpr std::size_t keys_at_once = 2048;
  /// How many keys ahead of its lookup an entry is fetched.
  static constexpr std::size_t lookahead = 64;

  struct [[gnu::packed]] Entry {
    std::uint64_t id = 0;
    /// Plus one, so that 0 is an empty place.
    Content number = 0;
  };

  std::size_t home_of(std::uint64_t id) const {
    return ((id ^ id >> 32) * 0x9E3779B97F4A7C15) >> shift_;
  }

  Entry& entry_for(std::uint64_t id, std::size_t home) {
    std::size_t at = home;
    while (table_[at].id != id && table_[at].number != 0) {
      at = (at + 1) & (table_.size() - 1);
    }
    return table_[at];
  }

  Content hashed_number(std::uint64_t id, std::size_t home) {
    Entry& entry = entry_for(id, home);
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
          entry_for(entry.id, home_of(entry.id)) = entry;
        }
      }
    }
    numbered_.resize(numbered_.size() + ids.size());
    const std::span<Content> numbers = std::span(numbered_).last(ids.size());
    if (std::reduce(ids.begin(), ids.end(), std::uint64_t{0}, std::bit_or()) < small_keys) {
      number_small(ids, numbers);
    } else {
      number_any(ids, numbers);
    }
  }

  void number_small(std::span<const std::uint64_t> ids, std::span<Content> numbers) {
    for (std::size_t i = 0; i < ids.size(); ++i) {
      if (const std::uint64_t coming = ids[std::min(i + lookahead, ids.size() - 1)];
          coming < small_.size()) {
        __builtin_prefetch(&small_[coming]);
      }
      numbers[i] = small_number(ids[i]) - 1;
    }
  }

  // A large table's entries come from main memory. All the homes are worked out first, so that the
  // loop which waits for them is short enough to keep many fetches under way.
  void number_any(std::span<const std::uint64_t> ids, std::span<Content> numbers) {
    std::ranges::transform(ids, homes_.begin(), [&](std::uint64_t id) { return home_of(id); });
    for (std::size_t ahead = 0; ahead < ids.size() + lookahead; ++ahead) {
      // The search for a key often runs on into the next cache line.
      __builtin_prefetch(&table_[homes_[ahead]]);
      __builtin_prefetch(&table_[(homes_[ahead] + 2) & (table_.size() - 1)]);
      if (ahead >= lookahead) {
        const std::size_t i = ahead - lookahead;
        numbers[i] =
            (ids[i] < small_keys ? small_number(ids[i]) : hashed_number(ids[i], homes_[i])) - 1;
      }
    }
  }

  int shift_ = 64 - 12;
  LargeVector<Entry> table_ = LargeVector<Entry>(1 << 12);
  /// For each small key, its number plus one, or 0 if it has not been seen.
  LargeVector<Content> small_;
  std::size_t distinct_ = 0;
  std::size_t hashed_ = 0;
  std::array<std::uint64_t, keys_at_once> waiting_{};
  /// Each key's home in the table. The prefetch also reads past the last key, where the homes of
  /// earlier keys do no harm.
  std::array<std::size_t, keys_at_once + lookahead> homes_{};
  std::size_t count_ = 0;
  std::vector<Content> numbered_;
  std::vector<Content> taken_;
};

}  // namespace cachechain
