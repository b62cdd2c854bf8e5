#pragma once

#include <optional>
#include <string>
#include <vector>

#include "markov/caches/reduction.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {

constexpr std::size_t most_approximated_caches = 64;

/// The lists of these caches, with their times. Each must have an approximation.
std::vector<CharacteristicTime> characteristic_times(const CacheSystem& system,
                                                     const CacheList& caches);

// From here on, and in the rest of this folder, every cache of an `IrmSystem` churns.

/// Why the system has no approximation. None if it has one.
std::optional<std::string> why_no_approximation(IrmSystem system);

/// The system must have an approximation. The result's `error` is what noisy sampling adds to the
/// measured error of the user miss, and is usually 0.
ContentMisses approximate_misses(IrmSystem system, const ContentTerms& terms);

/// Whether the system is approximated by the chain of one content's places, which knows how FIFO
/// caches drift apart. Any other is approximated by its policies' tables of stages.
bool is_followed_by_places(IrmSystem system);

/// The largest error in the user miss that has been seen on systems of this kind, rounded up. None
/// where such systems were not measured. docs/validation.md has the kinds.
std::optional<double> measured_error(IrmSystem churning_caches);

}  // namespace cachechain
