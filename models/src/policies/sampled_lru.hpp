#pragma once

#include "src/policies/random.hpp"

namespace cachechain {

/// Evicts the least recent of a few slots, drawn with replacement.
class SampledLruOrder : public RandomOrder {
 public:
  explicit SampledLruOrder(const StoreSetup& setup)
      : RandomOrder(setup), samples_(static_cast<int>(setup.parameter)) {}

  void insert(Slot slot) {
    RandomOrder::insert(slot);
    make_entry(last_used_, slot);
    touch(slot);
  }

  void touch(Slot slot) { last_used_[slot] = ++now_; }
  void renew(Slot slot) { touch(slot); }

  Slot victim(std::uint32_t draw) {
    generator_.state += draw;
    Slot oldest = any_slot();
    for (int sample = 1; sample < samples_; ++sample) {
      const Slot other = any_slot();
      oldest = last_used_[other] < last_used_[oldest] ? other : oldest;
    }
    return oldest;
  }

  CacheState state() const {
    MarkedList slots = RandomOrder::state().held[0];
    std::ranges::sort(slots, std::greater(), [&](Marked slot) { return last_used_[slot.content]; });
    return {.held = {slots}};
  }

 private:
  Slot any_slot() { return RandomOrder::victim(generator_.bits()); }

  int samples_;
  /// One draw has too few bits for all the samples, so it stirs a generator that gives them.
  SplitMix generator_;
  std::uint64_t now_ = 0;
  std::vector<std::uint64_t> last_used_;
};

}  // namespace cachechain
