#pragma once

#include "markov/caches/rule.hpp"

namespace cachechain {

inline std::vector<Tuple> random_after(const Tuple& held, Content content, std::size_t capacity) {
  if (contains(held, content)) {
    return {held};
  }
  if (held.size() < capacity) {
    return {with_front(held, content, capacity)};
  }
  std::vector<Tuple> results(capacity, held);
  for (std::size_t victim = 0; victim < capacity; ++victim) {
    results[victim][victim] = content;
  }
  return results;
}

}  // namespace cachechain
