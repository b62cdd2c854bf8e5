#pragma once

#include <algorithm>
#include <optional>

#include "base/huge_pages.hpp"
#include "montecarlo/network/router_caches.hpp"

namespace cachechain {

/// A first-in, first-out queue that grows as needed. Its size is a power of two, which makes a
/// place one mask, where Boost's ring takes a comparison and a branch.
template <class Item>
class GrowingQueue {
 public:
  std::size_t size() const { return end_ - first_; }
  bool empty() const { return end_ == first_; }
  /// Past the end it is some other item.
  const Item& operator[](std::size_t place) const { return ring_[(first_ + place) & mask_]; }
  const Item& front() const { return (*this)[0]; }
  const Item& back() const { return (*this)[size() - 1]; }

  void pop_front() { ++first_; }
  void push(const Item& item) {
    if (size() > mask_) [[unlikely]] {
      grow();
    }
    ring_[end_++ & mask_] = item;
    __builtin_prefetch(&ring_[(end_ + 2) & mask_]);
  }

 private:
  // With a copy in each half, every item is in its place under the wider mask.
  [[gnu::noinline]] void grow() {
    ring_.resize(2 * size());
    std::copy_n(ring_.begin(), size(), ring_.begin() + size());
    mask_ = ring_.size() - 1;
  }

  LargeVector<Item> ring_ = LargeVector<Item>(1);
  std::size_t mask_ = 0;
  std::size_t first_ = 0;
  std::size_t end_ = 0;
};

/// An interest in a chunk, or the chunk itself.
struct Packet {
  Content chunk = 0;
  std::uint16_t origin = 0;
  /// Links crossed by the data.
  std::uint16_t hops = 0;
  bool is_data = false;
  bool is_retransmission = false;
  bool is_measured = false;
  RequestHeader request;
  ReplyHeader reply;
};

/// One direction of a link: a queue, a transmitter, and the packets on their way. They arrive in
/// order, so only the first needs an event.
class Arc {
 public:
  struct Travelling {
    double arrival;
    Packet packet;
  };

  explicit Arc(double delay) : delay_(delay) {}

  /// When a packet handed over now would arrive; none if the queue is full.
  std::optional<double> transmit(double now, double duration, std::size_t queue_limit) {
    while (!departures_.empty() && departures_.front() <= now) {
      departures_.pop_front();
    }
    if (departures_.size() > queue_limit) {
      return std::nullopt;
    }
    departures_.push((departures_.empty() ? now : departures_.back()) + duration);
    return departures_.back() + delay_;
  }

  GrowingQueue<Travelling> travelling;

 private:
  double delay_;
  /// Of the packet being sent and those that wait.
  GrowingQueue<double> departures_;
};

}  // namespace cachechain
