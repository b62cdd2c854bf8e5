#pragma once

#include "src/caches/rules/lru.hpp"

namespace cachechain {

/// The victim is among the j newest if all K draws are, which has probability (j / C)^K.
inline void sampled_lru_after(CacheState& cache, Content content, const RuleSetup& setup,
                              const TakeOutcome& take) {
  if (cache.holds(content) || cache.size() < setup.capacity) {
    lru_step(cache, content, setup);
    take(cache, 1);
    return;
  }
  const auto among_newest = [&](std::size_t j) {
    using boost::multiprecision::mpz_int;
    return Rational(mpz_int(pow(mpz_int(j), setup.count)),
                    mpz_int(pow(mpz_int(setup.capacity), setup.count)));
  };
  for (std::size_t victim = 0; victim < setup.capacity; ++victim) {
    CacheState next = cache;
    take_out(next.held[0], cache.held[0][victim].content);
    put_in_front(next.held[0], {content});
    take(next, among_newest(victim + 1) - among_newest(victim));
  }
}

}  // namespace cachechain
