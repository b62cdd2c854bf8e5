#pragma once

#include "markov/caches/rule.hpp"

namespace cachechain {

inline std::vector<Tuple> lru_after(const Tuple& held, Content content, std::size_t capacity) {
  return {with_front(held, content, capacity)};
}

}  // namespace cachechain
