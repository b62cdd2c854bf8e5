#include <random>

#include "every_policy.hpp"
#include "markov/caches/cache_states.hpp"
#include "models/cache_store.hpp"
#include "models/sized_store.hpp"

namespace cachechain {
namespace {

struct Draws {
  std::mt19937 engine;

  std::uint32_t bits() { return engine(); }
};

// In one of the ways in which the simulators serve a request.
bool serve(CacheStore& store, Content content, Draws& draws) {
  const std::uint32_t way = draws.bits() % 3;
  if (way == 0) {
    return store.request(content, draws.bits());
  }
  const CacheState before = store.state();
  if (store.find(content, draws)) {
    return true;
  }
  RC_ASSERT(store.state() == before);
  if (way == 1) {
    const bool stored = store.insert(content, draws.bits());
    RC_ASSERT(stored == store.holds(content));
  } else {
    RC_ASSERT(!store.request(content, draws.bits()));
  }
  return false;
}

void check_traits(Policy policy, const CacheStates::Step& step, const CacheState& before,
                  const CacheState& after, std::size_t capacity) {
  const PolicyTraits& traits = traits_of(policy);
  // Only the store of a user's rule takes a draw for a hit.
  const bool is_sure_hit = step.hit && !facts_of(policy).own;
  RC_ASSERT(step.moves.size() == 1U || !(traits.deterministic || is_sure_hit));
  if (traits.always_admits && capacity > 0) {
    RC_ASSERT(std::ranges::all_of(step.moves, &CacheStates::Move::holds));
    RC_ASSERT(after.size() == std::min(before.size() + (step.hit ? 0 : 1), capacity));
  }
  if (traits.countable) {
    RC_ASSERT(label_of(after, 0) == label_of(CacheState::holding(after.contents()), 0));
  }
}

}  // namespace

TEST_CASE("each store is in a state that its exact rule allows, request by request") {
  for (const Policy kind : every_policy()) {
    CAPTURE(name_of(kind));
    for_all(30, [&] {
      const Policy policy = any_like(kind);
      const std::size_t capacity = any_of(0, 1) == 0 ? any_of(0, 4) : any_of(5, 24);
      const std::size_t contents = capacity + any_of(1, 2 * capacity + 2);
      const Held start = any_held(any_of(0, capacity), contents);
      CacheStates rule(policy, capacity);
      StateId now = rule.start_with(start);
      auto store = make_store(policy, capacity, contents, start);
      Draws draws{std::mt19937(any_of(0, 1000))};
      for (int request = 0; request < 300; ++request) {
        // A large catalogue takes the store's hashed index, and a small one its direct index.
        store = request == 150 ? std::move(*store).grown(1'000'000) : std::move(store);
        RC_ASSERT(rule.id_of(store->state()) == now);
        const Content content = std::min(draws.bits() % contents, draws.bits() % contents);
        const CacheStates::Step step = rule.step(now, content);
        RC_ASSERT(serve(*store, content, draws) == step.hit);
        check_traits(policy, step, rule[now], store->state(), capacity);
        now = rule.id_of(store->state());
        RC_ASSERT(std::ranges::count(step.moves, now, &CacheStates::Move::to) == 1);
        RC_ASSERT(store->size() == rule[now].size());
      }
    });
  }
}

TEST_CASE("with sizes and erasing, each store is in a state that its exact rule allows") {
  for (const Policy kind : typical_policies_with_chains()) {
    if (kind == Policy::fixed) {
      continue;
    }
    CAPTURE(name_of(kind));
    for_all(40, [&] {
      const Policy policy = any_like(kind);
      const std::size_t capacity = any_of(0, 1) == 0 ? any_of(1, 6) : any_of(7, 24);
      const std::size_t contents = any_of(2, 14);
      const std::size_t largest = any_of(0, 2) == 0 ? 1 : any_of(2, 8);
      const std::size_t erasures_in_ten = any_of(0, 4);
      Draws draws{std::mt19937(any_of(0, 1000))};
      std::vector<std::uint64_t> sizes(contents);
      std::ranges::generate(sizes, [&] { return 1 + draws.bits() % largest; });
      CacheStates rule(policy, capacity, [&](Content content) { return sizes[content]; });
      StateId now = rule.start_with({});
      const auto store = make_sized_store(policy, capacity, draws.bits());
      store->allow_for(contents);
      for (int event = 0; event < 300; ++event) {
        const Content content = std::min(draws.bits() % contents, draws.bits() % contents);
        if (draws.bits() % 10 < erasures_in_ten) {
          if (const Slot slot = store->slot_of(content); slot != no_slot) {
            store->erase(slot);
          }
          now = rule.erased(now, content);
          RC_ASSERT(rule.id_of(store->state()) == now);
          continue;
        }
        const CacheStates::Step step = rule.step(now, content);
        RC_ASSERT(store->request(content, sizes[content]).hit == step.hit);
        now = rule.id_of(store->state());
        RC_ASSERT(std::ranges::count(step.moves, now, &CacheStates::Move::to) == 1);
      }
    });
  }
}

// The counts are binomial, and 5 standard errors leave all the comparisons one chance in 10,000.
TEST_CASE("each store takes its rule's outcomes as often as the rule says") {
  constexpr double tries = 4000;
  Draws draws{std::mt19937(1)};
  for (const Policy policy : every_policy()) {
    for (const Content content : {1, 3}) {
      const Held start{0, 1, 2};
      CacheStates rule(policy, 3);
      std::map<StateId, double> seen;
      for (int i = 0; i < tries; ++i) {
        const auto store = make_store(policy, 3, 4, start);
        if (!store->find(content, draws)) {
          store->insert(content, draws.bits());
        }
        ++seen[rule.id_of(store->state())];
      }
      for (const CacheStates::Move& move : rule.step(rule.start_with(start), content).moves) {
        CAPTURE(name_of(policy), content);
        const double p = move.probability<double>();
        CHECK_THAT(seen[move.to] / tries, WithinAbs(p, 5 * std::sqrt(p * (1 - p) / tries)));
      }
    }
  }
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
