#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cachechain/models/popularity.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// Walker's alias method: one random word gives one content in constant time. Boost's table is
/// private, and the vector sampler must read the very entries that the scalar one does.
class AliasTable {
 public:
  explicit AliasTable(std::span<const double> probabilities);

  Content operator()(std::uint64_t word) const { return pick(Stream::scaled(word, size())); }

  /// Fills `contents` from as many words. Far quicker for a table that outgrows the processor's
  /// cache.
  void draw_many(Stream& stream, std::span<Content> contents) const;

  std::size_t size() const { return entries_.size(); }
  /// For each column, its alias in the high half and its threshold in the low half.
  const std::uint64_t* entries() const { return entries_.data(); }

 private:
  Content pick(std::uint64_t position) const {
    const auto column = static_cast<Content>(position >> 32);
    const std::uint64_t entry = entries_[column];
    // A mask, because a branch here would be a coin toss for the predictor.
    const Content keep =
        -static_cast<Content>(static_cast<Content>(position) < static_cast<Content>(entry));
    return (column & keep) | (static_cast<Content>(entry >> 32) & ~keep);
  }

  std::vector<std::uint64_t> entries_;
};

}  // namespace cachechain
