#pragma once

#include "src/slotted_store.hpp"

namespace cachechain {

/// Evicts the least recent of a few slots, drawn with replacement.
class SampledLruOrder {
 public:
  explicit SampledLruOrder(const StoreSetup& setup) : samples_(static_cast<int>(setup.parameter)) {}

  void fill(Slot /*slot*/) { last_used_.push_back(++now_); }
  void touch(Slot slot) { last_used_[slot] = ++now_; }

  Slot replace(std::uint32_t draw) {
    seed_ += draw;
    Slot victim = any_slot();
    for (int sample = 1; sample < samples_; ++sample) {
      const Slot other = any_slot();
      victim = last_used_[other] < last_used_[victim] ? other : victim;
    }
    touch(victim);
    return victim;
  }

  CacheState state(std::size_t size) const {
    MarkedList slots = slots_down_from(0, size);
    std::ranges::sort(slots, std::greater(), [&](Marked slot) { return last_used_[slot.content]; });
    return {.held = {slots}};
  }

 private:
  // One draw has too few bits for all the samples, so it stirs a generator that gives them:
  // SplitMix64, with the constants of Steele, Lea and Flood (2014) and Stafford.
  Slot any_slot() {
    std::uint64_t bits = seed_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return ((bits >> 32) * last_used_.size()) >> 32;
  }

  int samples_;
  std::uint64_t seed_ = 0;
  std::uint64_t now_ = 0;
  std::vector<std::uint64_t> last_used_;
};

}  // namespace cachechain
