#pragma once

#include <cstdint>

#include "cachechain/base/results.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// The first `events` events of the event simulator's first replication, warm-up included, each
/// with what the caches hold after it.
Table event_log(const CacheSystem& system, std::uint64_t events, std::uint64_t seed = 1);

}  // namespace cachechain
