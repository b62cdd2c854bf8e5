#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "cachechain/models/requests.hpp"

namespace cachechain {

/// The columns of a `RequestBatch` that a trace can have, kept in memory.
struct RequestColumns {
  std::vector<Content> contents;
  std::vector<Bytes> sizes;
  std::vector<double> times;
  std::vector<Operation> operations;
  std::vector<double> ttls;

  RequestBatch batch() const { return {contents, sizes, times, operations, ttls}; }
  void append(const RequestBatch& more);
  void clear();
};

/// The bytes that a batch takes once it is appended to `RequestColumns`.
double memory_of(const RequestBatch& batch);

/// What a batch's sizes, operations and times to live ask of an engine.
Features features_of(const RequestBatch& batch);

/// Where a simulator or a replay gets its requests: a popularity law, fitted traffic or a trace.
class RequestSource {
 public:
  virtual ~RequestSource() = default;

  /// The batch lasts until the next call. It is empty only at the end of the requests.
  virtual RequestBatch next() = 0;
};

/// A view of a source for an engine that knows only reads of contents of one size. It throws
/// Refused at a batch with sizes, operations or times to live.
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
