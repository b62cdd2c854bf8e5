#pragma once

#include <cmath>
#include <optional>
#include <queue>
#include <tuple>
#include <unordered_map>

#include "cachechain/models/start.hpp"

namespace cachechain {

/// The fetches that caches have under way from a slow origin, for the simulator and for replay.
class PendingFetches {
 public:
  struct Fetch {
    double end = 0;
    std::uint32_t cache = 0;
    Content content = 0;
    /// The size and the time to live of the request that began it.
    std::uint64_t size = 1;
    double ttl = 0;
    /// The number of that request. Fetches that end together are finished in this order.
    std::uint64_t request = 0;

    /// For a heap with the earliest on top.
    bool operator<(const Fetch& other) const {
      return std::tie(end, request, cache) > std::tie(other.end, other.request, other.cache);
    }
  };

  /// When the cache's fetch of the content ends. None if it has none under way.
  std::optional<double> end_of(std::uint32_t cache, Content content) const {
    const auto found = ends_.find(key_of(cache, content));
    return found == ends_.end() ? std::nullopt : std::optional(found->second);
  }

  /// The cache must not be fetching the content already.
  void begin(const Fetch& fetch) {
    ends_.emplace(key_of(fetch.cache, fetch.content), fetch.end);
    queue_.push(fetch);
  }

  /// Hands `finish` each fetch that ends by `now`, in order.
  template <class Finish>
  void finish_until(double now, Finish finish) {
    // Times that agree to about 15 digits are the same, so that 0.1 + 0.2 is not later than 0.3.
    const double latest = now + std::abs(now) * 0x1p-50;
    while (!queue_.empty() && queue_.top().end <= latest) {
      Fetch fetch = queue_.top();
      queue_.pop();
      ends_.erase(key_of(fetch.cache, fetch.content));
      fetch.end = std::min(fetch.end, now);
      finish(fetch);
    }
  }

  /// The contents that each of so many caches is fetching, in no set order.
  Placement contents(std::size_t caches) const {
    Placement fetching(caches);
    for (const auto& [key, end] : ends_) {
      fetching[key >> 32].push_back(static_cast<Content>(key));
    }
    return fetching;
  }

  /// Roughly the memory that one fetch takes, and that all of them take now.
  static constexpr double bytes_per_fetch = 130;
  double bytes() const { return bytes_per_fetch * ends_.size(); }

 private:
  static std::uint64_t key_of(std::uint32_t cache, Content content) {
    return std::uint64_t{cache} << 32 | content;
  }

  std::unordered_map<std::uint64_t, double> ends_;
  std::priority_queue<Fetch> queue_;
};

}  // namespace cachechain
