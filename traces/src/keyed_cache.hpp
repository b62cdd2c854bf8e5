#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// A cache that evicts the content with the least key, for a policy such as Belady's that
/// ranks its contents. A changed key leaves its old entry in the heap, to be skipped or swept out.
class KeyedCache {
 public:
  /// The second part is never 0 and never used twice.
  using Key = std::pair<std::uint64_t, std::uint64_t>;

  explicit KeyedCache(std::size_t capacity) : capacity_(capacity) {}

  bool holds(Content content) const { return content < keys_.size() && keys_[content].second != 0; }

  /// Gives a content its new key, inserting it first if it is absent.
  void put(Content content, Key key) {
    if (capacity_ == 0) {
      return;
    }
    if (!holds(content)) {
      keys_.resize(std::max<std::size_t>(keys_.size(), content + std::size_t{1}));
      if (size_ == capacity_) {
        evict();
      }
      ++size_;
    }
    keys_[content] = key;
    heap_.emplace_back(key, content);
    std::ranges::push_heap(heap_, std::greater());
    if (heap_.size() > 2 * size_ + 64) {
      std::erase_if(heap_, [&](const Entry& entry) { return is_stale(entry); });
      std::ranges::make_heap(heap_, std::greater());
    }
  }

 private:
  using Entry = std::pair<Key, Content>;

  bool is_stale(const Entry& entry) const { return keys_[entry.second] != entry.first; }

  void evict() {
    for (const std::size_t before = size_; size_ == before; heap_.pop_back()) {
      std::ranges::pop_heap(heap_, std::greater());
      if (!is_stale(heap_.back())) {
        keys_[heap_.back().second] = {};
        --size_;
      }
    }
  }

  std::size_t capacity_;
  std::size_t size_ = 0;
  std::vector<Key> keys_;
  std::vector<Entry> heap_;
};

}  // namespace cachechain
