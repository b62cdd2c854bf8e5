#pragma once

#include "src/formulas/formulas.hpp"

namespace cachechain {

/// The sampling stops once the user miss has this standard error, or when it has taken too long.
constexpr double wanted_sampling_error = 1e-4;

/// For two or more lossy caches whose policies have tables of stages. The result's `error` is the
/// standard error that sampling leaves in the user miss.
ContentMisses sampled_misses(IrmSystem system);

}  // namespace cachechain
