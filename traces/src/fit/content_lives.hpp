#pragma once

#include <vector>

#include "models/request_source.hpp"

namespace cachechain {

/// Turns a trace's rows into reads alone. An id whose entry is removed gets a new number, since its
/// next read misses as a new content's does.
class ContentLives {
 public:
  explicit ContentLives(OnWrite on_write) : writes_remove_(on_write == OnWrite::invalidate) {}

  /// The result lasts until the next call, and may be empty.
  RequestBatch reads_of(const RequestBatch& batch) {
    if (batch.operations.empty()) {
      return batch;
    }
    reads_.clear();
    lives_.resize(std::max(lives_.size(), std::ranges::max(batch.contents) + std::size_t{1}), none);
    for (std::size_t row = 0; row < batch.size(); ++row) {
      Content& life = lives_[batch.contents[row]];
      if (batch.is_read(row)) {
        life = life == none ? count_++ : life;
        RequestBatch read = batch.part(row, 1);
        reads_.append({.contents = {&life, 1}, .sizes = read.sizes, .times = read.times});
      } else if (writes_remove_ || batch.operations[row] == Operation::erase) {
        life = none;
      }
    }
    return reads_.batch();
  }

 private:
  static constexpr Content none = UINT32_MAX;

  bool writes_remove_;
  /// By id, the number of its present life.
  std::vector<Content> lives_;
  Content count_ = 0;
  RequestColumns reads_;
};

}  // namespace cachechain
