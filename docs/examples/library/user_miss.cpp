#include <cachechain/cachechain.hpp>
#include <iostream>

int main() {
  using namespace cachechain;
  const Cache cache{.policy = Policy::lru, .capacity = 2, .delivery = Probability{9, 10}};
  const CacheSystem system{Popularity::uniform(3), {2, cache}};
  std::cout << solve(system).metrics["user_miss"].fraction << ' '
            << name_of(verify(system, {.seed = 7}).verdict) << '\n';
}
