#pragma once

#include "src/audit/stream/stream_cases.hpp"

namespace cachechain {

struct ProbeFinding {
  /// The first request whose answer the policy cannot give after those before it.
  std::optional<std::size_t> impossible;
  /// Of the kind of request on which the answers stray furthest from their exact probabilities.
  Check check;
};

/// Follows the distribution of the cache's state, given its answers so far, through the policy's
/// chain. That gives each request's exact chance of a hit. The test needs no independence between
/// requests or runs, and raises a false alarm with probability at most `level`.
ProbeFinding follow_probe(Policy policy, std::size_t capacity, const StreamCase& probe,
                          double level);

}  // namespace cachechain
