#include <map>

#include "markov/caches/rule.hpp"
#include "src/caches/rules/fifo.hpp"
#include "src/caches/rules/lru.hpp"
#include "src/caches/rules/random.hpp"
#include "src/caches/rules/static.hpp"

namespace cachechain {

const CacheRule& rule_of(Policy policy) {
  static const std::map<Policy, CacheRule> rules{
      {Policy::lru, {.ordered = true, .after = lru_after}},
      {Policy::fifo, {.ordered = true, .after = fifo_after}},
      {Policy::random, {.ordered = false, .after = random_after}},
      {Policy::fixed, {.ordered = false, .after = static_after}},
  };
  return rules.at(policy);
}

}  // namespace cachechain
