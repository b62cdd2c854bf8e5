#pragma once

// Debian 12 has Catch2 2, and newer systems have 3.
#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
#include <catch2/matchers/catch_matchers_floating_point.hpp>
#include <catch2/matchers/catch_matchers_string.hpp>
inline auto mentions(const std::string& text) { return Catch::Matchers::ContainsSubstring(text); }
#else
#include <catch2/catch.hpp>
inline auto mentions(const std::string& text) { return Catch::Matchers::Contains(text); }
#endif

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/errors.hpp"

using Catch::Matchers::WithinAbs;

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
