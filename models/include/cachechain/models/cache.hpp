#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include <cstdint>
#include "cachechain/base/number.hpp"
#include "cachechain/models/features.hpp"

namespace cachechain {

/// A policy with its parameter. `fixed` is the static cache, whose own name C++ has taken. The
/// other values come from `policy_named` and `policy_of`, and hold for one run of a program: save
/// names.
enum class Policy { lru, fifo, random, fixed };

/// As "lru", "static" or "slru:2". The text lasts as long as the program.
std::string_view name_of(Policy policy);
/// As `--policy` spells it, such as "sieve" or "qlru:1/4". Throws BadInput.
Policy policy_named(std::string_view name);

/// The capacity of a cache that never evicts.
constexpr std::uint64_t unlimited_capacity = UINT64_MAX;

/// When an entry leaves a cache by itself.
struct Expiry {
  enum class Law { fixed, exponential };

  /// The time after it was stored.
  std::optional<Number> ttl;
  /// The time after it was last stored or hit.
  std::optional<Number> idle;
  /// Of both times. Exponential ones have the given means, and each cache draws its own.
  Law law = Law::fixed;

  bool any() const { return ttl || idle; }
  bool operator==(const Expiry&) const = default;
};

struct Cache {
  Policy policy = Policy::lru;
  /// In contents or, if those have sizes, in the unit of the sizes.
  std::uint64_t capacity = 1;
  /// The probability that a request reaches this cache.
  Probability delivery = 1;
  Expiry expiry = {};

  Features features() const;
  bool operator==(const Cache&) const = default;
};

}  // namespace cachechain
