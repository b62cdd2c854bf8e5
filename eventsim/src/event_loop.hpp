#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace cachechain {

/// Names a scheduled event. Cancelling one that has already happened, or a default one, does
/// nothing.
struct EventHandle {
  std::uint32_t slot = 0;
  std::uint32_t generation = 0;
};

/// A clock and its pending events. They come in order of time, then of rank, then of scheduling.
/// Cancelled events are removed at once, so memory follows what is pending.
template <class Event>
class EventLoop {
 public:
  double now() const { return now_; }
  std::size_t pending() const { return heap_.size(); }

  EventHandle schedule(double delay, std::uint8_t rank, const Event& event) {
    if (free_.empty()) {
      free_.push_back(slots_.size());
      slots_.emplace_back();
    }
    const std::uint32_t slot = free_.back();
    free_.pop_back();
    slots_[slot].event = event;
    heap_.emplace_back();
    sift_up(heap_.size() - 1, {now_ + delay, std::uint64_t{rank} << 56 | scheduled_++, slot});
    return {slot, slots_[slot].generation};
  }

  void cancel(EventHandle handle) {
    if (handle.generation != 0 && slots_[handle.slot].generation == handle.generation) {
      remove(slots_[handle.slot].place);
    }
  }

  /// Moves the clock to the next event and returns it. One must be pending.
  Event next() {
    now_ = heap_.front().time;
    const Event event = slots_[heap_.front().slot].event;
    remove(0);
    return event;
  }

  /// Sets the clock back to 0 and returns what it read. Short delays added to a large time would
  /// lose their digits. Nothing may be pending.
  double restart_clock() { return std::exchange(now_, 0); }

 private:
  struct Entry {
    double time;
    std::uint64_t order;
    std::uint32_t slot;

    bool before(const Entry& other) const {
      return time != other.time ? time < other.time : order < other.order;
    }
  };
  struct Slot {
    Event event{};
    std::uint32_t place = 0;
    std::uint32_t generation = 1;
  };

  void put(std::size_t place, const Entry& entry) {
    heap_[place] = entry;
    slots_[entry.slot].place = place;
  }

  void sift_up(std::size_t place, const Entry& entry) {
    for (; place > 0 && entry.before(heap_[(place - 1) / 2]); place = (place - 1) / 2) {
      put(place, heap_[(place - 1) / 2]);
    }
    put(place, entry);
  }

  // The gap sinks to the bottom, where the last entry most likely belongs, and that rises from
  // there.
  void remove(std::size_t place) {
    std::uint32_t& generation = slots_[heap_[place].slot].generation;
    generation = generation + 1 == 0 ? 1 : generation + 1;
    free_.push_back(heap_[place].slot);
    const Entry last = heap_.back();
    heap_.pop_back();
    if (place == heap_.size()) {
      return;
    }
    for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
      child += child + 1 < heap_.size() && heap_[child + 1].before(heap_[child]) ? 1 : 0;
      put(place, heap_[child]);
      place = child;
    }
    sift_up(place, last);
  }

  std::vector<Entry> heap_;
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> free_;
  std::uint64_t scheduled_ = 0;
  double now_ = 0;
};

}  // namespace cachechain
