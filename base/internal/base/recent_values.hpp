#pragma once

#include <algorithm>
#include <any>
#include <deque>
#include <functional>
#include <mutex>
#include <string>

namespace cachechain {

/// The last few values that were made, by key. For any thread.
class RecentValues {
 public:
  explicit RecentValues(std::size_t most) : most_(most) {}

  /// Two threads that ask for one new key may both make its value.
  std::any recall(const std::string& key, const std::function<std::any()>& make) {
    std::unique_lock lock(mutex_);
    if (const auto known = std::ranges::find(values_, key, &Entry::first); known != values_.end()) {
      return known->second;
    }
    values_.resize(std::min(values_.size(), most_ - 1));
    lock.unlock();
    std::any value = make();
    lock.lock();
    values_.emplace_front(key, value);
    return value;
  }

 private:
  using Entry = std::pair<std::string, std::any>;

  std::size_t most_;
  std::mutex mutex_;
  std::deque<Entry> values_;
};

}  // namespace cachechain
