#pragma once

#include <string>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

// What a refusal suggests for a system without delays. Only a way that is open to that system is
// named, with its verb and with the options that it rules out.

/// For a chain that is too large.
Message remedy_for(const CacheSystem& system, const SolveOptions& options);

/// Whether `all_starts` can be added to these options.
bool all_starts_are_in_reach(const CacheSystem& system, const SolveOptions& options);

/// For a formula that does not apply.
Message remedy_by_chain(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
