#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/popularity.hpp"
#include "cachechain/models/rule_memory.hpp"

namespace cachechain {

/// A policy of the user's own, as one pure function. docs/policies.md has an example.
struct OwnRule {
  struct Outcome {
    Number probability;
    std::vector<Content> held;
    RuleMemory memory;
  };

  std::string name;
  /// What may follow a request that reaches the cache, hit or miss. A cache starts with nothing
  /// held and an empty memory. It is called from several threads at once.
  std::function<std::vector<Outcome>(const std::vector<Content>& held, const RuleMemory& memory,
                                     Content content, std::uint64_t capacity)>
      step;
  /// Promises one outcome at every step, so that `audit` can ask for the very counts on a trace.
  bool deterministic = false;
  /// Promises that it treats all contents alike and keeps none in its memory, so that equally
  /// popular ones can be merged.
  bool ignores_names = false;
};

/// A new policy, which lasts as long as the program. A name that a known policy has gets "own-" in
/// front, so that no saved result takes one for the other.
Policy policy_of(OwnRule rule);

}  // namespace cachechain
