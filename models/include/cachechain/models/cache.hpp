#pragma once

#include <cstddef>
#include <string_view>

#include "cachechain/base/number.hpp"

namespace cachechain {

/// A policy with its parameter. `fixed` is the static cache, whose own name C++ has taken. The
/// other values come from `policy_named` and `policy_of`, and hold for one run of a program: save
/// names.
enum class Policy { lru, fifo, random, fixed };

/// As "lru", "static" or "slru:2". The text lasts as long as the program.
std::string_view name_of(Policy policy);
/// As `--policy` spells it, such as "sieve" or "qlru:1/4". Throws BadInput.
Policy policy_named(std::string_view name);

struct Cache {
  Policy policy = Policy::lru;
  std::size_t capacity = 1;
  /// The probability that a request reaches this cache.
  Probability delivery = 1;

  bool operator==(const Cache&) const = default;
};

}  // namespace cachechain
