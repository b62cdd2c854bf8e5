#pragma once

#include <cstdint>
#include <vector>

#include "models/traffic/traffic.hpp"

namespace cachechain {

/// A probability for each of a traffic's classes.
struct ByClass {
  std::vector<double> values;
  /// An estimate of the most that any is off by.
  double error = 0;
};

/// The misses of a lossless LRU cache whose capacity counts contents, from 1 to unlimited. `idle`
/// is in requests, and may be infinite.
ByClass exact_lru_misses(const Traffic& traffic, std::uint64_t capacity, double idle);

}  // namespace cachechain
