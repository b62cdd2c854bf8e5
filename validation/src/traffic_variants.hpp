#pragma once

#include <string>

#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// Throws Refused for a recorded trace, which has no exact answer to be checked against.
void require_model_to_verify(const Demand& demand);

/// The nearest system under the demand's fitted traffic that is solved exactly: one lossless LRU
/// cache without timers, which holds about as many contents as this capacity does.
CacheSystem lone_lru_variant(const Demand& demand, std::uint64_t capacity);
/// As "one lossless LRU cache of 100 objects".
std::string lone_lru_variant_text(const CacheSystem& variant);

}  // namespace cachechain
