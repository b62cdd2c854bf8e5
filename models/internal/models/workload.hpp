#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "cachechain/models/cache_system.hpp"

namespace cachechain {

// What follows from a system's sizes, expiry and invalidations before anything is solved or run.

/// The largest capacity or size in bytes. Ten times as much still fits in 64 bits.
constexpr std::uint64_t most_bytes = std::uint64_t{1} << 60;

/// These throw BadInput, with the range, for a value outside it.
void check_demand(const Demand& demand);
void check_expiry(const Expiry& expiry);
/// Throws Refused for a cache that means nothing without a catalogue, if the demand has none.
void check_cache_for(const Demand& demand, const Cache& cache);

/// How entries leave a cache other than by eviction. The unit of time is the mean gap between two
/// requests.
struct Erasure {
  /// For each request, of any content or of one.
  double invalidations = 0;
  /// Of an entry's exponential expiry.
  double expiry_rate = 0;
  /// The fixed timers. An idle time that could never end first is infinite too.
  double ttl = HUGE_VAL;
  double idle = HUGE_VAL;

  bool has_fixed_timer() const { return std::min(ttl, idle) < HUGE_VAL; }
  bool any() const { return invalidations > 0 || expiry_rate > 0 || has_fixed_timer(); }
  /// Whether an entry leaves as soon as it is stored.
  bool is_instant() const { return std::isinf(expiry_rate) || std::min(ttl, idle) == 0; }
  /// As a cache sees it that counts only the share `delivery` of the requests.
  Erasure behind_channel(double delivery) const {
    return {invalidations / delivery, expiry_rate / delivery, ttl * delivery, idle * delivery};
  }
  bool operator==(const Erasure&) const = default;
};

Erasure erasure_of(const Probability& invalidations, const Expiry& expiry, double request_rate);
Erasure erasure_of(const CacheSystem& system, std::size_t k);

/// The sizes of the requested contents that fit in a cache.
struct FittingSizes {
  std::size_t contents = 0;
  std::uint64_t total = 0;
  std::uint64_t largest = 1;
  /// Their greatest common divisor.
  std::uint64_t unit = 0;
  /// Means over the requests for those contents.
  double mean = 1;
  double mean_square = 1;

  /// The mean size of the content that a requested byte belongs to.
  double typical_byte() const { return mean_square / mean; }
  bool are_unequal() const { return largest > unit; }
};

FittingSizes fitting_sizes(const Demand& demand, std::uint64_t capacity = unlimited_capacity);

/// Over the requests. It is 1 without sizes.
double mean_requested_size(const Demand& demand);

/// Whether cache k has room for all that it can ever be given at once, so that it never evicts.
bool has_room_for_all(const CacheSystem& system, std::size_t k);

/// The most popular contents, in order, passing over each that no longer fits in the capacity.
std::vector<Content> most_popular_that_fit(const Demand& demand, std::uint64_t capacity);

}  // namespace cachechain
