#pragma once

#include "src/formulas/formulas.hpp"

namespace cachechain {

/// Takes each LRU, FIFO or Random cache to hold what reached it within its characteristic time.
/// That is good for one cache. Among several it misses that they age together.
ContentMisses windowed_misses(IrmSystem system);

}  // namespace cachechain
