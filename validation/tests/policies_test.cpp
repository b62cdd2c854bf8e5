#include "cachechain/cachechain.hpp"
#include "checks.hpp"
#include "every_policy.hpp"
#include "src/audit/outcomes.hpp"
#include "src/audit/probing_traces.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

const VerifyOptions& brief_verification() {
  static const VerifyOptions options{
      .requests = 1500, .warmup = 1500, .replications = 24, .false_alarm = 1e-6, .resolution = 1};
  return options;
}

void require_agreement(const Verification& result) {
  RC_ASSERT(result.direct);
  RC_ASSERT(result.checks.size() >= 4U);
  RC_ASSERT(std::ranges::all_of(result.checks, &Check::pass));
  RC_ASSERT(std::ranges::any_of(result.checks, tested_and_passed));
}

Audit audit_on_traces(Policy standard, Policy played) {
  const auto program = [=](const AuditRun& run) {
    std::vector<Cache> caches = run.system.caches();
    std::ranges::for_each(caches, [&](Cache& cache) { cache.policy = played; });
    return Reading{value_on({run.system.popularity(), caches}, run.trace, "user_miss")};
  };
  return audit({Popularity::uniform(3), {{standard, 2}}}, program,
               {.varied = {.caches = false, .delivery = false},
                .trace = true,
                .scope = {.max_capacity = 33, .long_run = 0, .diagnosis_time = 600}});
}

}  // namespace

TEST_CASE("every policy is verified on random systems with loss") {
  for (const Policy kind : every_policy()) {
    CAPTURE(name_of(kind));
    for_all(4,
            [&] { require_agreement(verify(any_system_with(kind, 3, 2), brief_verification())); });
  }
}

TEST_CASE("every policy is verified on random systems with delays", "[long]") {
  for (const Policy kind : every_policy()) {
    CAPTURE(name_of(kind));
    for_all(3, [&] {
      const std::size_t capacity = any_of(1, 2);
      std::vector<Cache> caches{{any_like(kind), capacity, Probability(any_of(3, 5), 5)}};
      caches.resize(capacity == 1 ? 2 : 1, {any_textbook_policy(), 1, 0.7});
      const Delays delays{.channel = {static_cast<double>(any_of(1, 4))},
                          .origin = {static_cast<double>(any_of(1, 4))},
                          .fallback = {Rate::infinite()},
                          .in_flight = 1};
      require_agreement(
          verify({Popularity::zipf(capacity + 1, 1), caches, {}, delays}, brief_verification()));
    });
  }
}

TEST_CASE("every policy is verified on random networks") {
  for (const Policy kind : every_policy()) {
    CAPTURE(name_of(kind));
    for_all(3, [&] {
      const std::array strategies{"lce", "fix:0.4", "lcd"};
      const Network network{.topology = Topology::path(2),
                            .popularity = Popularity::zipf(3, 1),
                            .policy = any_like(kind),
                            .capacities = {any_of(0, 1), 2},
                            .strategy = Strategy::parse(strategies.at(any_of(0, 2)))};
      require_agreement(verify(NetworkSystem(network), brief_verification()));
    });
  }
}

TEST_CASE("runs are told apart by a rule's memory, also beside a static cache drawn at random") {
  const Popularity law = Popularity::weighted({6, 2, 1});
  const Verification alone = verify({law, {{two_faced(), 2}}}, {.requests = 4000});
  CHECK(alone.verdict == Verdict::pass);
  CHECK(alone.parts[0].exact->classes.size() == 2);
  CHECK_THAT(alone.reason, mentions("The solver and the simulators both use the rule 'two-faced'"));
  const CacheSystem mixed(law, {{hoarder(), 1}, {Policy::fixed, 1}}, Start::parse("random"));
  CHECK(verify(mixed, {.requests = 2000, .resolution = 0.1}).verdict == Verdict::pass);
}

// Long simulations show that the pair is still 0.01 off after a million requests, and the large
// cache after 5e7.
TEST_CASE("the warm-up allows for twins that part slowly, and for the rounds of SIEVE's hand") {
  const Policy sieve = policy_named("sieve");
  const auto needed = [](const CacheSystem& system) {
    return experiment_for(system, Engine::automatic).needed_warmup;
  };
  CHECK(needed(zipf_system(1000, 0.8, {2, Cache{sieve, 100, 0.9999}})) > 2e6);
  CHECK(needed(zipf_system(1'000'000, 0.9, {{sieve, 100'000}})) > 4e8);
}

TEST_CASE("a guessed warm-up keeps its caution until the runs show that the caches have settled") {
  // It stores once in 2,000 misses. The measured requests alone are too few to show a drift.
  const auto reluctant = [](const Held& held, const RuleMemory&, Content content,
                            std::size_t room) {
    return Outcomes{{0.0005, with_newest(held, content, room)}, {0.9995, held}};
  };
  const CacheSystem slow = zipf_system(4, 1, {{policy_of({"reluctant", reluctant}), 2}});
  CHECK(simulate(slow, {.requests = 40, .warmup = 2000}).may_be_biased);
  const CacheSystem quick = zipf_system(4, 1, {{policy_named("clock"), 2}});
  CHECK(simulate(quick, {.requests = 1000, .replications = 2}).may_be_biased);
  CHECK_FALSE(simulate(quick, {.requests = 1000, .replications = 8}).may_be_biased);
}

TEST_CASE("runs that are still drifting are marked, whatever warm-up was guessed") {
  // It stores once in 2,000 misses, which nothing but its runs can show.
  const auto reluctant = [](const Held& held, const RuleMemory&, Content content,
                            std::size_t room) {
    return Outcomes{{0.0005, with_newest(held, content, room)}, {0.9995, held}};
  };
  const CacheSystem system = zipf_system(4, 1, {{policy_of({"reluctant", reluctant}), 2}});
  const Estimate estimate = simulate(system, {.requests = 4000});
  CHECK(estimate.may_be_biased);
  CHECK_THAT(estimate.notes.at(0), mentions("Nothing is known"));
  CHECK_THAT(estimate.notes.at(1), mentions("had not settled"));
  CHECK(verify(system, {.requests = 4000}).verdict == Verdict::inconclusive);
  CHECK_FALSE(
      simulate(zipf_system(4, 1, {{policy_named("sieve"), 2}}), {.requests = 4000}).may_be_biased);
  CHECK_THAT(
      simulate(zipf_system(4, 1, {{policy_named("lfu"), 2}}), {.requests = 100, .warmup = 100})
          .notes.at(0),
      mentions("may not be the long run"));
}

TEST_CASE("a rule too slow to drift is not failed for it, but a simulator that is wrong is") {
  const auto storing_with = [](const Probability& chance) {
    const auto step = [=](const Held& held, const RuleMemory&, Content content, std::size_t room) {
      return Outcomes{{chance, with_newest(held, content, room)}, {chance.complement(), held}};
    };
    return zipf_system(3, 1, {{policy_of({"mine", step}), 2}});
  };
  const VerifyOptions options{.requests = 1000};
  CHECK(verify(storing_with(1e-9), options).verdict == Verdict::inconclusive);
  const CacheSystem quick = storing_with(0.5);
  const Trial wrong{
      .reference = reference_for(quick, {}),
      .experiments = {experiment_for(zipf_system(3, 1, {{Policy::fifo, 1}}), Engine::automatic)}};
  CHECK(with_shared_rule(verify_trials({wrong}, options), quick.caches()[0].policy,
                         solver_after(quick, options))
            .verdict == Verdict::fail);
}

TEST_CASE("an audit passes each policy as itself, and names it where LRU was meant", "[long]") {
  for (const char* name :
       {"climb", "clock", "sieve", "lfu", "lfu:3", "slru:2", "2q", "s3fifo", "arc"}) {
    CAPTURE(name);
    CHECK(audit_on_traces(policy_named(name), policy_named(name)).verdict == Verdict::pass);
    CHECK_THAT(audit_on_traces(Policy::lru, policy_named(name)).diagnosis.value(),
               mentions(std::string("behaves as ") + name));
  }
  const Policy own = hoarder();
  CHECK(audit_on_traces(own, own).verdict == Verdict::pass);
  CHECK(audit_on_traces(policy_named("lfu"), own).verdict == Verdict::fail);
}

TEST_CASE("a simulator's own refusal of loss is passed on, and is not taken for a pass") {
  const auto lossless_only = [](const AuditRun& run) {
    if (!is_deterministic(run.system)) {
      throw Refused("no loss here");
    }
    return Reading{value_on(run.system, run.trace, "user_miss")};
  };
  CHECK_THROWS_WITH(audit({Popularity::uniform(3), {{Policy::lru, 2}}}, lossless_only,
                          {.trace = true, .scope = {.max_capacity = 8, .long_run = 0}}),
                    mentions("no loss here"));
}

// The catalogue grows by steps in the replay, and is whole from the first in `value_on`.
TEST_CASE("a replay keeps each policy's whole state as the catalogue grows") {
  Held trace = trace_from({1}, Popularity::zipf(40, 0.7), 9000);
  for (std::size_t at = 0; at < trace.size(); ++at) {
    trace[at] += at % 5 == 0 ? at : 0;
  }
  for (const Policy policy : every_policy()) {
    if (traits_of(policy).deterministic && policy != Policy::fixed) {
      CAPTURE(name_of(policy));
      Replay replay(
          {.policies = {std::string(name_of(policy))}, .capacities = {12}, .rules = {policy}});
      replay.add(trace);
      CHECK(replay.results()[0].misses / 9000.0 ==
            value_on({Popularity::uniform(10'000), {{policy, 12}}}, trace, "user_miss"));
    }
  }
}

}  // namespace cachechain
