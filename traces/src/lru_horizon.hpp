#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/huge_pages.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// LRU's hits at one capacity. The cache holds the contents whose last request is no older than a
/// horizon, and a miss moves that on to the next such request. So a request reads one scattered
/// word and takes no branch, which is several times as quick as a linked list.
class LruHorizon {
 public:
  static constexpr double bytes_per_content = 7;

  explicit LruHorizon(std::uint64_t capacity) : capacity_(capacity) {}

  /// Gives the number of hits. Contents must be below the `catalogue`, which may grow from call to
  /// call.
  std::uint64_t add(std::span<const Content> requests, std::size_t catalogue);

 private:
  /// Counts time anew, by the held contents alone, with room for so many more requests.
  void renumber(std::size_t more);

  std::uint64_t capacity_;
  std::size_t held_ = 0;
  /// By content. Time counts from 1, so that 0 is for one that has not come.
  LargeVector<std::uint32_t> last_request_;
  /// A bit for each time: whether the content that was requested then has come again.
  std::vector<std::uint64_t> is_repeated_;
  /// For each request at hand, when its content came last.
  std::vector<std::uint32_t> earlier_;
  std::uint32_t horizon_ = 1;
  std::uint32_t now_ = 1;
};

}  // namespace cachechain
