#pragma once

#include <cstddef>
#include <string_view>

#include "cachechain/base/number.hpp"

namespace cachechain {

/// `fixed` is the static cache, whose own name C++ has taken.
enum class Policy { lru, fifo, random, fixed };

/// "lru", "fifo", "random" or "static".
std::string_view name_of(Policy policy);
Policy policy_named(std::string_view name);

struct Cache {
  Policy policy = Policy::lru;
  std::size_t capacity = 1;
  /// The probability that a request reaches this cache.
  Probability delivery = 1;

  bool operator==(const Cache&) const = default;
};

}  // namespace cachechain
