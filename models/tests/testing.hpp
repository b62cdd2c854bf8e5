#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cachechain/base/errors.hpp"
#include "cachechain/models/cache_system.hpp"
#include "checking.hpp"

namespace cachechain {

/// Three equally popular contents and two caches of two.
inline CacheSystem classroom(Policy policy, const Probability& delivery,
                             std::string_view start = "empty", std::optional<Delays> delays = {}) {
  return {Popularity::uniform(3),
          {2, Cache{policy, 2, delivery}},
          Start::parse(start),
          std::move(delays)};
}

inline CacheSystem zipf_system(std::size_t contents, double exponent, std::vector<Cache> caches) {
  return {Popularity::zipf(contents, exponent), std::move(caches)};
}

/// An estimate is this close to the truth in all but one of 100,000 tries.
template <class Interval>
auto near_estimate(const Interval& interval, double reference_error = 0) {
  return WithinAbs(interval.value,
                   4.8 * std::hypot(interval.standard_error, reference_error) + 1e-12);
}

}  // namespace cachechain
