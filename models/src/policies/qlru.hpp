#pragma once

#include <cmath>

#include "src/policies/lru.hpp"

namespace cachechain {

/// LRU that stores on a miss only with some probability.
class QLruOrder : public LruOrder {
 public:
  explicit QLruOrder(const StoreSetup& setup)
      : LruOrder(setup), threshold_(std::llround(setup.parameter * 0x1p32)) {}

  bool admits(const Admission& admission) const { return admission.draw < threshold_; }

 private:
  std::uint64_t threshold_;
};

}  // namespace cachechain
