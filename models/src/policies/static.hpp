#pragma once

#include "src/policies/fifo.hpp"

namespace cachechain {

/// A static cache keeps its start.
class StaticOrder : public FifoOrder {
 public:
  using FifoOrder::FifoOrder;

  static bool admits(std::uint32_t /*draw*/) { return false; }
};

}  // namespace cachechain
