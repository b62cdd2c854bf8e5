#include <random>

#include "every_policy.hpp"
#include "plain_cache.hpp"
#include "src/policies/lru.hpp"
#include "src/slotted_store.hpp"

namespace cachechain {
namespace {

struct TimedRow {
  Operation operation = Operation::read;
  Content content = 0;
  std::uint64_t size = 1;
  double time = 0;
  double ttl = 0;
};

Reply reply_of(TimedCache& cache, const TimedRow& row, std::size_t catalogue = 100) {
  const Bytes size{row.size};
  std::uint8_t reply = 0;
  cache.serve({{&row.content, 1}, {&size, 1}, {&row.time, 1}, {&row.operation, 1}, {&row.ttl, 1}},
              catalogue, {&reply, 1});
  return static_cast<Reply>(reply);
}

Held sorted_contents(const CacheState& state) {
  Held held = state.contents();
  std::ranges::sort(held);
  return held;
}

TimedCacheSetup any_setup(Policy policy) {
  const bool counts_bytes = any_of(0, 3) > 0;
  const auto any_timer = [] { return any_of(0, 1) == 0 ? HUGE_VAL : any_of(0, 60); };
  return {.policy = policy,
          .capacity = any_of(0, 3) == 0 ? any_of(0, 4) : any_of(5, counts_bytes ? 400 : 30),
          .counts_bytes = counts_bytes,
          .ttl = any_timer(),
          .idle = any_timer(),
          .on_write = static_cast<OnWrite>(any_of(0, 2)),
          .seed = any_of(0, 1000)};
}

/// Sizes vary from row to row, and may be 0 or more than the capacity.
TimedRow next_row(const TimedRow& last, std::uint64_t capacity, std::mt19937& engine) {
  constexpr Content contents = 60;
  const auto below = [&](std::uint64_t bound) -> std::uint32_t { return engine() % bound; };
  const std::uint32_t kind = below(12);
  const Content first = below(contents);
  return {.operation = kind < 2 ? static_cast<Operation>(kind + 1) : Operation::read,
          .content = std::min(first, below(contents)),
          .size = below(below(30) == 0 ? capacity + 3 : capacity / 8 + 2),
          .time = last.time + (below(3) == 0 ? 1 : 0),
          .ttl = below(8) == 0 ? below(90) : 0.0};
}

/// What a model of a policy that leaves its victims to chance is told: those that the store took.
void follow_victims(PlainCache& model, const Held& after) {
  model.victims.clear();
  std::ranges::set_difference(model.contents(), after, std::back_inserter(model.victims));
}

}  // namespace

TEST_CASE("each store, with sizes, erasing and expiry, follows a plain model request by request") {
  std::vector<Policy> kinds = typical_policies();
  kinds.push_back(policy_named("lfu"));
  for (const Policy kind : kinds) {
    CAPTURE(name_of(kind));
    for_all(25, [&] {
      const TimedCacheSetup setup = any_setup(any_like(kind));
      TimedCacheSetup modelled = setup;
      const bool may_refuse = facts_of(kind).kind == "qlru";
      modelled.policy = may_refuse ? Policy::lru : setup.policy;
      TimedCache cache(setup);
      PlainCache model(modelled);
      std::mt19937 engine(any_of(0, 1000));
      TimedRow row;
      for (int step = 0; step < 500; ++step) {
        row = next_row(row, setup.capacity, engine);
        // A large catalogue takes the hashed index, and a small one the direct index.
        const Reply reply = reply_of(cache, row, step < 250 ? 100 : 1'000'000);
        const Held held = sorted_contents(cache.state());
        if (!may_refuse && !traits_of(setup.policy).deterministic) {
          follow_victims(model, held);
        }
        // qlru is LRU, except that it may treat a content as one that is too large.
        const bool is_refused = may_refuse && !std::ranges::binary_search(held, row.content);
        RC_ASSERT(reply == model.serve(row.operation, row.content, row.size, row.time, row.ttl,
                                       !is_refused));
        RC_ASSERT(held == model.contents());
        RC_ASSERT(!model.took_needless_victim);
      }
    });
  }
}

// The contract test holds the plain stores to each policy's exact rule.
TEST_CASE("with contents of size 1, the stores with and without sizes are in the same states") {
  for (const Policy policy : typical_policies()) {
    if (!traits_of(policy).deterministic) {
      continue;
    }
    for (const std::size_t capacity : {1, 2, 7, 20, 230}) {
      CAPTURE(name_of(policy), capacity);
      const std::size_t contents = 4 * capacity + 1;
      const auto plain = make_store(policy, capacity, contents);
      const auto sized = make_sized_store(policy, capacity, 1);
      sized->allow_for(contents);
      std::mt19937 engine(1);
      for (std::size_t request = 0; request < 500 + 30 * capacity; ++request) {
        const Content content = std::min(engine() % contents, engine() % contents);
        REQUIRE(sized->request(content, 1).hit == plain->request(content, 0));
      }
      CHECK(sized->state() == plain->state());
    }
  }
}

// The counts are binomial, and are allowed 5 standard errors.
TEST_CASE(
    "after an erasure, Random evicts each other content equally often, and qlru admits a share") {
  constexpr int tries = 3000;
  std::array<int, 4> evicted{};
  int admitted = 0;
  for (std::uint64_t seed = 0; seed < tries; ++seed) {
    const auto store = make_sized_store(Policy::random, 4, seed);
    store->allow_for(5);
    for (Content content = 0; content < 4; ++content) {
      store->request(content, 1);
    }
    store->erase(store->slot_of(2));
    store->request(4, 2);
    for (const Content content : {0, 1, 3}) {
      evicted.at(content) += store->slot_of(content) == no_slot ? 1 : 0;
    }
    const auto choosy = make_sized_store(policy_named("qlru:1/3"), 4, seed);
    choosy->allow_for(1);
    admitted += choosy->request(0, 1).slot != no_slot ? 1 : 0;
  }
  for (const int count : {evicted[0], evicted[1], evicted[3], admitted}) {
    CHECK_THAT(count, WithinAbs(tries / 3.0, 5 * std::sqrt(tries * 2 / 9.0)));
  }
}

TEST_CASE("an entry leaves at the very moment, even where decimals round the other way") {
  TimedCache cache({.capacity = 2, .ttl = 0.2});
  CHECK(reply_of(cache, {.time = 0.1}) == miss_reply);
  CHECK(reply_of(cache, {.time = 0.299999}) == hit_reply);
  CHECK(reply_of(cache, {.time = 0.3}) == miss_reply);
}

TEST_CASE("memory does not grow with the requests, whatever their times to live") {
  TimedCache cache({.capacity = 1});
  auto serve = [&, now = 0.0](int rounds) mutable {
    for (int round = 0; round < rounds; ++round) {
      reply_of(cache, {.operation = Operation::write, .time = now += 2, .ttl = 1e9});
      reply_of(cache, {.operation = Operation::write, .time = now, .ttl = 1});
    }
    return cache.bytes();
  };
  const double early = serve(200);
  CHECK(serve(5000) == early);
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

TEST_CASE("a user's rule is refused where contents have sizes or can be removed") {
  CHECK_THROWS_AS(make_sized_store(hoarder(), 2, 1), Refused);
}

}  // namespace cachechain
