#pragma once

#include <boost/circular_buffer.hpp>
#include <optional>
#include <vector>

#include "montecarlo/network/router_caches.hpp"

namespace cachechain {

/// A first-in, first-out queue that grows as needed.
template <class Item>
class GrowingQueue : public boost::circular_buffer<Item> {
 public:
  void push(const Item& item) {
    if (this->full()) {
      this->set_capacity(2 * this->size() + 4);
    }
    this->push_back(item);
  }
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
