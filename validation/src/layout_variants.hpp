#pragma once

#include "src/smaller_systems.hpp"

namespace cachechain {

/// The nearest systems with exact answers, for one with a slow origin that has none. One keeps the
/// policies and has exponential fetch times, and one keeps the law and has a single FIFO cache.
/// Throws Refused if there is none.
std::vector<Smaller<CacheSystem>> slow_origin_variants(const CacheSystem& system,
                                                       const SolveOptions& options);

}  // namespace cachechain
