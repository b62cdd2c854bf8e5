#pragma once

#include <algorithm>
#include "src/formulas/formulas.hpp"

namespace cachechain {

/// The sampling stops once the user miss has this standard error, or when it has taken too long.
constexpr double wanted_sampling_error = 1e-4;

/// The measured errors include the usual noise. Any more counts as three standard errors.
inline double excess_noise(double standard_error) {
  return 3 * std::max(standard_error - wanted_sampling_error, 0.0);
}

/// For two or more lossy caches that `approximate_alone` takes, and in which the same contents fit.
/// The result's `error` is the standard error that sampling leaves in the user miss.
ContentMisses sampled_misses(const CacheSystem& system, const ContentTerms& terms);

}  // namespace cachechain
