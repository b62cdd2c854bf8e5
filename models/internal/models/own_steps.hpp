#pragma once

#include <cstdint>
#include <vector>

#include "cachechain/models/own_rule.hpp"
#include "models/cache_state.hpp"

namespace cachechain {

/// The one way in which a user's rule is called, for one cache.
class OwnSteps {
 public:
  OwnSteps(const OwnRule& rule, std::uint64_t capacity) : rule_(rule), capacity_(capacity) {}

  struct Outcome {
    /// Above 0. Their sum is 1 but for rounding.
    Number probability;
    CacheState state;
  };

  /// Throws BadInput, with the step, if the rule's answer is none that a cache could give.
  std::vector<Outcome> after(const CacheState& state, Content content);

  /// The state with these contents just inserted, oldest first. Each takes the first outcome that
  /// keeps them all; if there is none it is put in front, and the memory stays as it is.
  CacheState start_with(std::span<const Content> newest_first);

 private:
  const OwnRule& rule_;
  std::uint64_t capacity_;
  std::uint64_t calls_ = 0;
};

}  // namespace cachechain
