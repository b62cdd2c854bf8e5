#include <bit>

#include "cachechain/cachechain.hpp"
#include "models/policy_facts.hpp"
#include "store_as_cache.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

MakeCache maker_of(const std::string& policy) {
  return
      [=](std::size_t capacity) { return StoreAsCache(policy_named(policy), capacity, capacity); };
}

CacheAuditOptions brief(std::optional<Policy> policy, std::size_t max_capacity = 33) {
  return {.policy = policy,
          .scope = {.max_capacity = max_capacity, .long_run = 0, .diagnosis_time = 600},
          .threads = 0};
}

}  // namespace

TEST_CASE("a cache's pass covers the sizes at which caches are used") {
  const Audit result =
      audit_cache(maker_of("lru"), {.capacities = {12'345}, .requests = 1'200'001});
  CHECK(result.verdict == Verdict::pass);
  CHECK(result.covered.capacity.least == 1);
  CHECK(result.covered.capacity.most == 12'345);
  CHECK(result.covered.requests.most == 1'200'001);
  CHECK(result.covered.contents.most > 65'536);
  CHECK(result.covered.id_bits == 64);
}

TEST_CASE("every policy is identified from its stream", "[long]") {
  for (const Policy policy : typical_policies()) {
    CAPTURE(name_of(policy));
    CHECK(audit_stream(stream_of(policy), brief({})).identified == policy);
  }
  for (const char* name : {"lfu", "lfu:15", "slru:4", "qlru:1/3", "sampled-lru:2"}) {
    CAPTURE(name);
    CHECK(audit_cache(maker_of(name), brief({})).identified == policy_named(name));
  }
}

TEST_CASE("a policy that is not known is not identified, but can be the standard", "[long]") {
  // Evicts the most recent content, always or half the time.
  const bool deterministic = GENERATE(true, false);
  const Policy own = policy_of(
      {"mru",
       [=](std::vector<Content> held, const RuleMemory&, Content content, std::size_t capacity) {
         std::erase(held, content);
         held.insert(held.begin(), content);
         if (held.size() <= capacity) {
           return std::vector<OwnRule::Outcome>{{1, held}};
         }
         const std::vector<Content> as_lru(held.begin(), held.end() - 1);
         held.erase(held.begin() + 1);
         return deterministic ? std::vector<OwnRule::Outcome>{{1, held}}
                              : std::vector<OwnRule::Outcome>{{0.5, held}, {0.5, as_lru}};
       },
       deterministic});
  const auto make = [=](std::size_t capacity) {
    return [=, held = std::vector<std::uint64_t>(),
            random = Streams{capacity}(Purpose::caches)](std::uint64_t id) mutable {
      const bool hit = std::erase(held, id) > 0;
      if (held.size() == capacity) {
        held.erase(deterministic || random.chance(0.5) ? held.end() - 1 : held.begin());
      }
      held.push_back(id);
      return hit;
    };
  };
  const Audit unknown = audit_cache(make, brief({}, 3));
  CHECK(unknown.verdict == Verdict::fail);
  CHECK_FALSE(unknown.identified.has_value());
  CHECK(audit_cache(make, brief(own, 3)).verdict == Verdict::pass);
  CHECK(audit_cache(maker_of("lru"), brief(own, 3)).diagnosis ==
        "another policy: it behaves as lru");
}

TEST_CASE("the first wrong answer is shrunk, and announced before its fault is sought") {
  CacheAuditOptions options = brief(Policy::lru);
  std::optional<Audit> announced;
  options.scope.on_failure = [&](const Audit& failed) { announced = failed; };
  CHECK(audit_cache(maker_of("fifo"), options).diagnosis == "another policy: it behaves as fifo");
  CHECK_FALSE(announced.value().diagnosis.has_value());
  // By hand, the shortest there is: LRU keeps the content that was hit, and FIFO drops it.
  CHECK(announced->counterexample.value().ids == std::vector<std::uint64_t>{1, 2, 1, 3, 1});
  CHECK(announced->counterexample->expected == 1);

  options.scope.diagnosis_time = 0;
  CHECK_THAT(audit_cache(maker_of("fifo"), options).notes.at(0), mentions("ran out of time"));
}

TEST_CASE("a cache's faults of size fail and are named", "[long]") {
  const std::string policy = GENERATE("lru", "random");
  CAPTURE(policy);
  const MakeCache right = maker_of(policy);
  const auto diagnosis = [&](const MakeCache& make, std::size_t max_capacity = 9) {
    return audit_cache(make, brief(policy_named(policy), max_capacity)).diagnosis.value_or("none");
  };
  CHECK_THAT(
      diagnosis([&](std::size_t c) { return c > 128 ? maker_of("fifo")(c) : right(c); }, 256),
      mentions("fifo at capacities of 129 and more"));
  CHECK_THAT(diagnosis([&](std::size_t c) { return right(c + 1); }), mentions("one content more"));
  CHECK_THAT(diagnosis([&](std::size_t c) { return right(std::bit_ceil(c)); }),
             mentions("rounded up"));
  CHECK_THAT(diagnosis([&](std::size_t c) { return right(c + 3); }),
             mentions("holds more than its capacity"));
  CHECK_THAT(diagnosis([&](std::size_t c) { return right(std::min<std::size_t>(c, 7)); }),
             mentions("never holds more than 7"));
  for (const int bits : {16, 32}) {
    const auto cutting = [&](std::size_t c) {
      return [=, serve = right(c)](std::uint64_t id) { return serve(id % (1ULL << bits)); };
    };
    CHECK(diagnosis(cutting) == "ids are cut to " + std::to_string(bits) + " bits");
  }
}

TEST_CASE("a fault that comes after 2^20 requests fails", "[long]") {
  const std::string policy = GENERATE("lru", "random");
  const auto make = [&](std::size_t capacity) {
    return [early = maker_of(policy)(capacity), late = maker_of("fifo")(capacity), count = 0](
               std::uint64_t id) mutable { return ++count > 1 << 20 ? late(id) : early(id); };
  };
  CacheAuditOptions options = brief(policy_named(policy), 64);
  options.scope.diagnosis_time = 0;
  CHECK(audit_cache(make, options).verdict == Verdict::pass);
  options.scope.long_run.reset();
  CHECK(audit_cache(make, options).verdict == Verdict::fail);
}

TEST_CASE("a count of one content's hits that wraps at 16 bits fails") {
  const auto make = [](std::size_t capacity) {
    return [serve = maker_of("lru")(capacity),
            hits = std::unordered_map<std::uint64_t, std::uint16_t>()](std::uint64_t id) mutable {
      return serve(id) && ++hits[id] != 0;
    };
  };
  CHECK(audit_cache(make, {.scope = {.max_capacity = 64, .diagnosis_time = 0}}).verdict ==
        Verdict::fail);
}

TEST_CASE("a large Random cache with a slot that is never evicted fails") {
  const auto make = [](std::size_t capacity) {
    return [rest = maker_of("random")(capacity - 1),
            first = std::optional<std::uint64_t>()](std::uint64_t id) mutable {
      const bool is_first = !first;
      first = first.value_or(id);
      return id == first ? !is_first : rest(id);
    };
  };
  const Audit result = audit_cache(
      make,
      {.policy = Policy::random,
       .scope = {.min_capacity = 200, .max_capacity = 200, .long_run = 0, .diagnosis_time = 0}});
  CHECK_THAT(result.reason, mentions("most evictions outlived"));
}

TEST_CASE("probes tell a random policy from its neighbours", "[long]") {
  using Case = std::pair<const char*, const char*>;
  const auto [claimed, actual] =
      GENERATE(Case{"random", "fifo"}, Case{"random", "sampled-lru:2"},
               Case{"sampled-lru:5", "sampled-lru:6"}, Case{"qlru:0.5", "qlru:0.6"});
  const Audit result = audit_cache(maker_of(actual), brief(policy_named(claimed), 5));
  CHECK(result.diagnosis == std::string("another policy: it behaves as ") + actual);
  if (std::string_view(actual).starts_with("qlru")) {
    CHECK_THAT(result.notes.at(0), mentions("Q is only known to lie between"));
  }
  CHECK(std::ranges::any_of(
      result.checks, [](const Check& check) { return check.test == "martingale" && !check.pass; }));
}

TEST_CASE("an approximate LRU passes within a margin", "[long]") {
  CacheAuditOptions options = brief(Policy::lru);
  CHECK(audit_cache(maker_of("sampled-lru:10"), options).verdict == Verdict::fail);
  options.scope.within = 0.01;
  CHECK(audit_cache(maker_of("sampled-lru:10"), options).verdict == Verdict::pass);
  CHECK(audit_cache(maker_of("fifo"), options).verdict == Verdict::fail);
}

TEST_CASE("a cache's crash is a finding, and a large run out of reach is none") {
  const auto picky = [](std::size_t capacity) {
    if (capacity < 3) {
      throw std::invalid_argument("too small");
    }
    return maker_of("lru")(capacity);
  };
  CacheAuditOptions options = brief(Policy::lru);
  const Audit crashed = audit_cache(picky, options);
  CHECK(crashed.verdict == Verdict::inconclusive);
  CHECK_THAT(crashed.crashes.at(0).message, mentions("too small"));
  CHECK_FALSE(crashed.crashes.at(0).ids.empty());
  options.scope.min_capacity = 3;
  CHECK(audit_cache(picky, options).verdict == Verdict::pass);
  CHECK_THROWS_AS(audit_cache(picky, brief(Policy::lru, 2)), ProgramFailed);

  const auto slow_above = [](std::size_t capacity) {
    return [=](const StreamRun& run) {
      if (run.capacity > capacity) {
        throw OutOfReach("too slow");
      }
      return stream_of(Policy::lru)(run);
    };
  };
  const Audit slow = audit_stream(slow_above(100), brief(Policy::lru, 129));
  CHECK(slow.verdict == Verdict::pass);
  CHECK(slow.covered.capacity.most == 100);
  CHECK_THAT(slow.covered.not_covered.at(0).scenario, mentions("C=127"));
  CHECK(audit_stream(slow_above(20), brief(Policy::lru)).verdict == Verdict::inconclusive);
}

}  // namespace cachechain
