#pragma once

#include "src/formulas/formulas.hpp"

namespace cachechain {

/// By content, the probability that a lossless LRU cache lacks it, where contents have sizes. Its
/// `idle` time is in requests, and may be infinite. Throws Refused, ending in `remedy`, if that
/// takes too much work.
ContentMisses sized_lru_misses(const Demand& demand, std::uint64_t capacity, double idle,
                               const SolveOptions& options, const Message& remedy);

}  // namespace cachechain
