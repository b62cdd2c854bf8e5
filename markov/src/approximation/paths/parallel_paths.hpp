#pragma once

#include "cachechain/models/cache_system.hpp"
#include "src/approximation/paths/tuned_paths.hpp"

namespace cachechain {

/// What the protocols of parallel caches share: all but the counts and the path. Identical caches
/// are of one kind. The system must not be sharded, and its caches must be ones that can be
/// followed.
PathProblem path_problem_of(const CacheSystem& system);

/// Why the system's caches cannot be followed, as a clause. None if they can.
std::optional<std::string> why_not_followed(const CacheSystem& system);

}  // namespace cachechain
