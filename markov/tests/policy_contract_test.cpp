#include "markov/caches/rule.hpp"
#include "models/cache_store.hpp"
#include "properties.hpp"

namespace cachechain {

TEST_CASE("the exact rules and the simulators' stores evict alike") {
  for_all(300, [] {
    const Policy policy = any_policy();
    const CacheRule& rule = rule_of(policy);
    const std::size_t capacity = any_of(1, 6);
    // A large catalogue takes the store's hashed index, and a small one its direct index.
    const std::size_t spacing = any_of(0, 1) == 0 ? 1 : 100'003;
    const auto normal = [&](Tuple held) {
      if (!rule.ordered) {
        std::ranges::sort(held);
      }
      return held;
    };
    Tuple held = any_held(any_of(0, capacity), 9);
    std::ranges::for_each(held, [&](Content& content) { content *= spacing; });
    const auto store = make_store(policy, capacity, 9 * spacing, held);
    for (int step = 0; step < 60; ++step) {
      const Content content = any_of(0, 8) * spacing;
      std::vector<Tuple> allowed = rule.after(held, content, capacity);
      std::ranges::transform(allowed, allowed.begin(), normal);
      RC_ASSERT(store->request(content, any_of(0, UINT32_MAX)) == contains(held, content));
      held = normal(store->contents());
      RC_ASSERT(std::ranges::count(allowed, held) == 1);
    }
  });
}

TEST_CASE("evenly spread draws make Random evict each content equally often") {
  std::array<int, 3> survived{};
  for (std::uint64_t step = 0; step < 300; ++step) {
    const auto store = make_store(Policy::random, 3, 4, std::vector<Content>{0, 1, 2});
    store->request(3, ((2 * step + 1) << 32) / 600);
    for (Content content = 0; content < 3; ++content) {
      survived.at(content) += store->holds(content) ? 1 : 0;
    }
  }
  CHECK(survived == std::array{200, 200, 200});
}

}  // namespace cachechain
