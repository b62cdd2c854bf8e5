#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// LRU's hits at every capacity from one pass (Mattson et al., 1970). A request hits if fewer
/// contents than the capacity came since the last one for its own.
///
/// Each request takes the next slot, and leaves a hole where its content stood. A tree counts the
/// holes, and when the slots run out they are squeezed away. So memory follows the contents.
class StackDistances {
 public:
  static constexpr double bytes_per_content = 14;

  /// Contents must be below the `catalogue`, which may grow from call to call.
  void add(std::span<const Content> requests, std::size_t catalogue);
  /// By capacity, from 0. Any larger one has the last.
  std::vector<std::uint64_t> hits() const;

 private:
  void squeeze();
  std::uint32_t holes_before(std::uint32_t slot) const;
  void add_hole(std::uint32_t slot);

  /// By content. Slots count from 1, so that 0 is for one that has not come.
  std::vector<std::uint32_t> slot_of_;
  std::uint32_t next_slot_ = 1;
  std::uint32_t holes_ = 0;
  /// A bit for each slot.
  std::vector<std::uint64_t> is_hole_;
  /// The levels of a tree over those words. A node has the holes under its earlier siblings.
  std::vector<std::vector<std::uint32_t>> levels_;
  std::vector<std::uint32_t> distances_;
  /// By the number of other contents between: the requests.
  std::vector<std::uint64_t> counts_;
};

}  // namespace cachechain
