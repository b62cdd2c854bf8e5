#pragma once

#include "cachechain/models/vod_system.hpp"
#include "markov/src/reference.hpp"

namespace cachechain {

Reference reference_for(const VodSystem& system, const SolveOptions& options);

}  // namespace cachechain
