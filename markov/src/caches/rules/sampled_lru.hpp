#pragma once

#include "src/caches/rules/lru.hpp"

namespace cachechain {

/// The victim is among the j newest if all K draws are, which has probability (j / C)^K.
inline RuleOutcomes sampled_lru_after(CacheState cache, Content content, const RuleSetup& setup) {
  if (cache.holds(content) || cache.size() < setup.capacity) {
    return surely<lru_step>(std::move(cache), content, setup);
  }
  const auto among_newest = [&](std::size_t j) {
    using boost::multiprecision::mpz_int;
    return Rational(mpz_int(pow(mpz_int(j), setup.count)),
                    mpz_int(pow(mpz_int(setup.capacity), setup.count)));
  };
  RuleOutcomes outcomes(setup.capacity, {cache});
  for (std::size_t victim = 0; victim < setup.capacity; ++victim) {
    take_out(outcomes[victim].state.held[0], cache.held[0][victim].content);
    put_in_front(outcomes[victim].state.held[0], {content});
    outcomes[victim].probability = among_newest(victim + 1) - among_newest(victim);
  }
  return outcomes;
}

}  // namespace cachechain
