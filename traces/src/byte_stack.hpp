#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/huge_pages.hpp"
#include "models/request_source.hpp"

namespace cachechain {

/// LRU's stack for contents that each keep one size. A request hits in every cache that has room
/// for its content and for all that came since its last request, provided that none was too large
/// to be stored.
///
/// Each request takes the next slot, and empties the one where its content stood. A tree sums the
/// slots' sizes, and when the slots run out the empty ones are squeezed away.
class ByteStack {
 public:
  static constexpr double bytes_per_content = 42;

  /// Notes the sizes of new contents, and says whether all others have the size that they had.
  bool learn_sizes(const RequestBatch& batch, std::size_t catalogue);

  /// Moves a content of known size to the top. Returns the room that a hit needed, or none if this
  /// is its first request.
  std::optional<std::uint64_t> request(Content content);

  /// What an LRU cache of this capacity holds, oldest first.
  RequestColumns held_in(std::uint64_t capacity) const;

 private:
  static constexpr std::uint32_t no_place = UINT32_MAX;
  static constexpr std::uint64_t unknown_size = UINT64_MAX;

  struct Known {
    std::uint64_t size = unknown_size;
    std::uint32_t slot = no_place;
  };

  void push(Content content);
  void squeeze();

  /// By content.
  LargeVector<Known> known_;
  /// By slot: the content that stands or stood there.
  std::vector<Content> contents_;
  /// The first level has each slot's size, and a node of the next has the sum of its children.
  std::vector<LargeVector<std::uint64_t>> levels_;
};

}  // namespace cachechain
