#pragma once

#include "markov/reference.hpp"

namespace cachechain {

/// The user miss alone, by the method that `options` name or the cheapest exact one. It has the
/// table "contents" with each content's share, where the method gives that and it was asked for.
/// `on_start` speaks of the churning caches only.
Reference solve_user_miss(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
