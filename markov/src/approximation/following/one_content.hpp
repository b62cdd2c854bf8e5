#pragma once

#include "src/formulas/formulas.hpp"

namespace cachechain {

constexpr std::size_t most_followed_caches = 4;

/// For two to four LRU, FIFO or Random caches: follows one content through them all, with the
/// other contents reduced to the rates at which they push it on. docs/methods.md has the method.
ContentMisses followed_misses(IrmSystem system, const ContentTerms& terms);

}  // namespace cachechain
