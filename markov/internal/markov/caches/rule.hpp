#pragma once

#include <algorithm>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// One cache's contents: newest first, or in rising order where order means nothing.
using Tuple = std::vector<Content>;

/// A policy as the exact side states it. It shares no code with the simulators' stores, because
/// their agreement would otherwise prove nothing.
struct CacheRule {
  bool ordered = true;
  /// The equally likely results of a request that reaches a cache with room for `capacity` > 0.
  std::vector<Tuple> (*after)(const Tuple& held, Content content, std::size_t capacity) = nullptr;
};

const CacheRule& rule_of(Policy policy);

inline bool contains(const Tuple& held, Content content) {
  return std::ranges::find(held, content) != held.end();
}

/// `content`, then the others in their order, as far as they fit.
inline Tuple with_front(const Tuple& held, Content content, std::size_t capacity) {
  Tuple next{content};
  std::ranges::remove_copy(held, std::back_inserter(next), content);
  next.resize(std::min(next.size(), capacity));
  return next;
}

}  // namespace cachechain
