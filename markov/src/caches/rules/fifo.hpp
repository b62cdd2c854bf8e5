#pragma once

#include "markov/caches/rule.hpp"

namespace cachechain {

inline std::vector<Tuple> fifo_after(const Tuple& held, Content content, std::size_t capacity) {
  return {contains(held, content) ? held : with_front(held, content, capacity)};
}

}  // namespace cachechain
