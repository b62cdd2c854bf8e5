#pragma once

#include "src/caches/list_steps.hpp"

namespace cachechain {

inline void static_step(CacheState& /*cache*/, Content /*content*/, const RuleSetup& /*setup*/) {}

}  // namespace cachechain
