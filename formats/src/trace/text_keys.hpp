#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"

namespace cachechain {

/// Gives each distinct text a distinct 64-bit key.
class TextKeys {
 public:
  std::uint64_t operator()(std::string_view id) {
    // An id of digits becomes that number with a 1 in front, so that 010 and 10 stay apart.
    if (id.size() <= 18 && std::ranges::all_of(id, is_digit)) {
      return std::accumulate(id.begin(), id.end(), std::uint64_t{1},
                             [](std::uint64_t key, char c) { return 10 * key + (c - '0'); });
    }
    const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>()(id));
    std::size_t at = hash & (slots_.size() - 1);
    while (slots_[at].number != 0 &&
           (slots_[at].hash != hash || texts_[slots_[at].number - 1] != id)) {
      at = (at + 1) & (slots_.size() - 1);
    }
    return std::uint64_t{1} << 63 |
           (slots_[at].number != 0 ? slots_[at].number : add(id, hash, at));
  }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    /// The text's place plus one, so that 0 is an empty slot.
    std::uint32_t number = 0;
  };

  std::uint32_t add(std::string_view id, std::uint32_t hash, std::size_t at) {
    // A string, its slots, and its place in the numbering that follows.
    constexpr double bytes_per_id = 100;
    bytes_ += bytes_per_id + id.size();
    if (bytes_ > memory_limit()) {
      require_memory(bytes_,
                     fmt::format("a trace of more than {} distinct ids", grouped(texts_.size())),
                     "replay a part of it");
    }
    texts_.emplace_back(id);
    slots_[at] = {hash, static_cast<std::uint32_t>(texts_.size())};
    if (2 * texts_.size() > slots_.size()) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        std::size_t free = slot.hash & (slots_.size() - 1);
        while (slot.number != 0 && slots_[free].number != 0) {
          free = (free + 1) & (slots_.size() - 1);
        }
        slots_[free] = slot.number != 0 ? slot : slots_[free];
      }
    }
    return texts_.size();
  }

  /// Open addressing, which takes fewer cache misses than a node for each text would.
  std::vector<Slot> slots_ = std::vector<Slot>(1 << 10);
  std::deque<std::string> texts_;
  double bytes_ = 0;
};

}  // namespace cachechain
