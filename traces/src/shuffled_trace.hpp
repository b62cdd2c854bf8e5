#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "models/request_source.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// A trace's requests in a uniformly random order, drawn without replacement from each content's
/// count. So the trace itself need not be kept.
class ShuffledTrace final : public RequestSource {
 public:
  ShuffledTrace(const std::vector<std::uint64_t>& counts, const Stream& stream)
      : leaves_(std::bit_ceil(counts.size())), left_(2 * leaves_), stream_(stream) {
    std::ranges::copy(counts, left_.begin() + leaves_);
    for (std::size_t node = leaves_ - 1; node > 0; --node) {
      left_[node] = left_[2 * node] + left_[2 * node + 1];
    }
  }

  RequestBatch next() override {
    batch_.resize(std::min<std::uint64_t>(1024, left()));
    std::ranges::generate(batch_, [&] { return draw(); });
    return {batch_};
  }

 private:
  std::uint64_t left() const { return left_[1]; }

  Content draw() {
    auto place = std::min(static_cast<std::uint64_t>(stream_.uniform() * left()), left() - 1);
    std::size_t node = 1;
    for (--left_[node]; node < leaves_; --left_[node]) {
      const bool beyond = place >= left_[2 * node];
      place -= beyond ? left_[2 * node] : 0;
      node = 2 * node + (beyond ? 1 : 0);
    }
    return node - leaves_;
  }

  std::size_t leaves_;
  /// A binary tree with root 1 and a leaf for each content. A node counts the requests that remain
  /// for the contents under it.
  std::vector<std::uint64_t> left_;
  Stream stream_;
  std::vector<Content> batch_;
};

}  // namespace cachechain
