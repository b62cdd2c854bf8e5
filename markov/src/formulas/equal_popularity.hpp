#pragma once

#include <optional>

#include "base/rational.hpp"
#include "cachechain/markov/solution.hpp"
#include "models/assumptions.hpp"

namespace cachechain {

/// The user miss where one cache alone answers, comes to be full, and all requested contents are
/// equally popular. It then holds C of N such contents whatever its policy, so the miss is
/// 1 − p C / N. None for any other system, or if the options ask what that cannot tell.
std::optional<Rational> miss_under_equal_popularity(IrmSystem system, const SolveOptions& options);

}  // namespace cachechain
