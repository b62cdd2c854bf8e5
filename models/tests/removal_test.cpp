#include <random>

#include "every_policy.hpp"
#include "src/policies/lru.hpp"

namespace cachechain {
namespace {

/// What `erase` should leave: all else as it was. SIEVE's hand, which counts the older contents,
/// stays on its content or moves to the next newer one.
CacheState after_erasing(CacheState state, Content content, Policy policy) {
  for (MarkedList& list : state.held) {
    const auto entry = std::ranges::find(list, content, &Marked::content);
    if (entry == list.end()) {
      continue;
    }
    const double older = list.end() - entry - 1;
    list.erase(entry);
    if (facts_of(policy).kind == "sieve") {
      const double hand = older < state.dial ? state.dial - 1 : state.dial;
      state.dial = hand == list.size() ? 0 : hand;
    }
  }
  return state;
}

/// Random keeps its contents in no order that matters.
CacheState state_of(const CacheStore& store, Policy policy) {
  CacheState state = store.state();
  if (policy == Policy::random) {
    std::ranges::sort(state.held[0]);
  }
  return state;
}

void check_consistent(const CacheStore& store, std::size_t capacity, std::size_t contents) {
  const CacheState state = store.state();
  RC_ASSERT(state.size() == store.size());
  RC_ASSERT(store.size() <= capacity);
  std::size_t ghosts = 0;
  for (const MarkedList& list : state.ghosts) {
    ghosts += list.size();
  }
  RC_ASSERT(store.size() + ghosts <= 2 * capacity);
  for (Content content = 0; content < contents; ++content) {
    RC_ASSERT(store.holds(content) == state.holds(content));
  }
}

}  // namespace

TEST_CASE("a store erases and evicts one content, and goes on working") {
  for (const Policy kind : typical_policies()) {
    CAPTURE(name_of(kind));
    for_all(12, [&] {
      const Policy policy = any_like(kind);
      const std::size_t capacity = any_of(0, 1) == 0 ? any_of(0, 3) : any_of(4, 24);
      const std::size_t contents = 2 * capacity + 3;
      auto store = make_store(policy, capacity, contents, any_held(any_of(0, capacity), contents));
      std::mt19937 engine(any_of(0, 1000));
      for (int step = 0; step < 300; ++step) {
        if (step == 150) {
          store = std::move(*store).grown(1'000'000);
        }
        const CacheState before = state_of(*store, policy);
        const Content content = engine() % contents;
        const std::uint32_t action = engine() % 10;
        if (action < 2) {
          RC_ASSERT(store->erase(content) == before.holds(content));
          RC_ASSERT(state_of(*store, policy) == after_erasing(before, content, policy));
        } else if (action == 2) {
          const std::optional<Content> victim = store->evict(engine());
          RC_ASSERT(victim.has_value() == (before.size() > 0));
          if (victim) {
            RC_ASSERT(before.holds(*victim) && !store->holds(*victim));
          }
          RC_ASSERT(store->size() + victim.has_value() == before.size());
        } else {
          store->request(content, engine());
          // While there is room, nothing is evicted.
          RC_ASSERT(before.size() == capacity ||
                    std::ranges::all_of(before.contents(),
                                        [&](Content held) { return store->holds(held); }));
        }
        check_consistent(*store, capacity, contents);
      }
    });
  }
}

// The contract test holds `request` to each policy's exact rule, so this holds `evict` to it too.
TEST_CASE("evicting and then inserting does what a miss in a full cache does") {
  for (const Policy policy : typical_policies()) {
    if (!traits_of(policy).deterministic || !traits_of(policy).always_admits) {
      continue;
    }
    CAPTURE(name_of(policy));
    const auto at_once = make_store(policy, 20, 100);
    const auto in_steps = make_store(policy, 20, 100);
    std::mt19937 engine(1);
    for (int request = 0; request < 2000; ++request) {
      const Content content = std::min(engine() % 100, engine() % 100);
      // A ghost's return is known only to `request`, and may change the victim.
      const auto is_ghost = [&](const MarkedList& list) {
        return std::ranges::count(list, content, &Marked::content) > 0;
      };
      if (in_steps->size() == 20 && !in_steps->holds(content) &&
          std::ranges::none_of(in_steps->state().ghosts, is_ghost)) {
        in_steps->evict(0);
      }
      in_steps->request(content, 0);
      at_once->request(content, 0);
      REQUIRE(in_steps->state() == at_once->state());
    }
  }
}

TEST_CASE(
    "after an erasure, evenly spread draws make Random evict each other content equally often") {
  std::array<int, 4> evicted{};
  for (std::uint64_t step = 0; step < 300; ++step) {
    const auto store = make_store(Policy::random, 4, 4, Held{0, 1, 2, 3});
    store->erase(2);
    ++evicted.at(store->evict(((2 * step + 1) << 32) / 600).value());
  }
  CHECK(evicted == std::array{100, 100, 0, 100});
}

TEST_CASE("an admission rule sees the candidate and the victim") {
  struct PrefersLowIds : LruOrder {
    using LruOrder::LruOrder;
    static bool admits(const Admission& admission) {
      return !admission.victim || admission.candidate < *admission.victim;
    }
  };
  const auto store = indexed(SlotTable<PrefersLowIds>{2, PrefersLowIds({2})}, 10, {});
  for (const Content content : {5, 3, 7, 4, 6}) {
    store->request(content, 0);
  }
  // 7 and 6 lose to the victims 5 and 3, and 4 replaces 5.
  CHECK(store->state().contents() == Held{4, 3});
}

TEST_CASE("a user's rule refuses to have its contents removed") {
  const auto store = make_store(hoarder(), 2, 3, Held{0});
  CHECK_THROWS_AS(store->erase(0), Refused);
  CHECK_THROWS_AS(store->evict(0), Refused);
}

}  // namespace cachechain
