#pragma once

#include "cachechain/models/vod_system.hpp"
#include "markov/reference.hpp"

namespace cachechain {

Reference reference_for(const VodSystem& system, const SolveOptions& options);

}  // namespace cachechain
