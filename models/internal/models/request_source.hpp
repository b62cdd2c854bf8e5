#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "cachechain/models/features.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

enum class Operation : std::uint8_t { read, write, erase };

/// Consecutive requests, column by column. A column that the source does not have is empty, so
/// plain ids cost nothing more.
struct RequestBatch {
  std::span<const Content> contents;
  std::span<const Bytes> sizes;
  std::span<const double> times;
  /// Empty if all are reads.
  std::span<const Operation> operations;
  /// In a network: who makes each request.
  std::span<const std::uint32_t> clients;
};

/// Where a simulator or a replay gets its requests: a popularity law or a trace.
class RequestSource {
 public:
  virtual ~RequestSource() = default;

  /// The batch lasts until the next call. It is empty only at the end of the requests.
  virtual RequestBatch next() = 0;
};

/// A view of a source for an engine that knows only reads of contents of one size. It throws
/// Refused at a batch with sizes or operations.
class PlainRequests {
 public:
  struct Request {
    Content content;
    std::uint32_t client;
  };

  explicit PlainRequests(RequestSource& source) : source_(source) {}

  /// Up to `most` requests, and none only at the end. They last until the next call.
  std::span<const Content> next_contents(std::size_t most = SIZE_MAX) {
    if (taken_ == batch_.contents.size()) {
      refill();
    }
    const std::size_t count = std::min(most, batch_.contents.size() - taken_);
    taken_ += count;
    return batch_.contents.subspan(taken_ - count, count);
  }

  /// For a source without an end.
  Request next() {
    const Content content = next_contents(1).front();
    return {content, batch_.clients.empty() ? 0 : batch_.clients[taken_ - 1]};
  }

 private:
  void refill();

  RequestSource& source_;
  RequestBatch batch_;
  std::size_t taken_ = 0;
};

/// Hands `take` the contents of all the requests of a source that has an end, batch by batch.
template <class Take>
void for_each_batch(RequestSource& source, Take take) {
  PlainRequests requests(source);
  for (auto batch = requests.next_contents(); !batch.empty(); batch = requests.next_contents()) {
    take(batch);
  }
}

}  // namespace cachechain
