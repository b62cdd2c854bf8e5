#pragma once

#include <optional>
#include <string_view>

#include "src/formulas/formulas.hpp"

namespace cachechain {

// In this folder every cache of a system churns.

/// The result's `error` is not set. A policy without an approximation is refused with the `remedy`.
ContentMisses approximate_misses(IrmSystem system, const Message& remedy);
bool approximation_is_in_reach(IrmSystem system);

/// The largest error in the user miss that has been seen on systems of this kind, rounded up. None
/// where such systems were not measured. docs/validation.md has the kinds.
std::optional<double> measured_error(IrmSystem churning_caches);

}  // namespace cachechain
