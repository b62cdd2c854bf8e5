#pragma once

#include "src/policies/fifo.hpp"

namespace cachechain {

/// A static cache keeps its start.
class StaticOrder : public FifoOrder {
 public:
  using FifoOrder::FifoOrder;

  static bool admits(const Admission& /*admission*/) { return false; }
};

}  // namespace cachechain
