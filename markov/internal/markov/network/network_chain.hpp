#pragma once

#include "cachechain/models/network_system.hpp"
#include "markov/reference.hpp"

namespace cachechain {

Reference reference_for(const NetworkSystem& system, const SolveOptions& options);

}  // namespace cachechain
