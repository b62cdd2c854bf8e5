// A simulator's faults that only large, long or many runs show, and its crashes and conventions.

#include <mutex>
#include <set>

#include "cachechain/cachechain.hpp"
#include "src/audit/probing_traces.hpp"
#include "store_as_cache.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

/// A simulator of one cache, whose parts a test replaces.
struct Planted {
  Policy policy = Policy::lru;
  /// It is FIFO above this capacity, and after so many requests.
  std::size_t right_up_to = SIZE_MAX;
  std::size_t right_until = SIZE_MAX;
  Content id_mask = UINT32_MAX;
  bool starts_full = false;
  std::size_t warmup = 0;
  bool skips_first_requests = false;
  double shift = 0;

  Reading operator()(const AuditRun& run) const {
    const std::size_t capacity = run.system.caches()[0].capacity;
    const std::size_t contents = run.system.contents();
    Stream random = Streams{run.seed}(Purpose::caches);
    const std::vector<Content> drawn =
        trace_from({run.seed}, run.system.popularity(), run.trace.empty() ? run.requests : 0);
    auto store = make_store(capacity > right_up_to ? Policy::fifo : policy, capacity, contents);
    while (starts_full && store->size() < capacity) {
      store->request(random.below(contents), 0);
    }
    std::vector<bool> seen(contents);
    double counted = 0;
    double misses = 0;
    for (std::size_t at = 0;
         const Content content : run.trace.empty() ? std::span(drawn) : run.trace) {
      if (at == right_until) {
        store = make_store(Policy::fifo, capacity, contents, store->state().contents());
      }
      const bool hit = store->request(content & id_mask, random.bits());
      if (at++ >= warmup && (!skips_first_requests || seen[content])) {
        ++counted;
        misses += hit ? 0 : 1;
      }
      seen[content] = true;
    }
    return {misses / std::max(counted, 1.0) + shift};
  }
};

Audit audit_lone(const Simulator& simulator, bool trace, AuditOptions options = {},
                 const Cache& claim = {Policy::lru, 2}) {
  options.varied = {.caches = false, .delivery = false};
  options.trace = trace;
  options.threads = 0;
  options.scope.diagnosis_time = 600;
  return audit({Popularity::uniform(3), {claim}}, simulator, options);
}

AuditOptions up_to(std::size_t capacity, std::uint64_t long_run = 0) {
  return {.scope = {.max_capacity = capacity, .long_run = long_run}};
}

}  // namespace

TEST_CASE("a simulator's pass says what it covers, and a given size is among that", "[long]") {
  const bool trace = GENERATE(true, false);
  const Audit usual = audit_lone(Planted(), trace);
  CHECK(usual.verdict == Verdict::pass);
  CHECK_THAT(usual.reason, mentions("capacity 1 to 10,000"));
  CHECK(usual.covered.requests.most > 1'000'000);
  CHECK(usual.covered.contents.most > 65'536);

  std::set<std::uint64_t> capacities;
  std::set<std::uint64_t> lengths;
  std::mutex mutex;
  const auto watched = [&](const AuditRun& run) {
    const std::scoped_lock lock(mutex);
    capacities.insert(run.system.caches()[0].capacity);
    lengths.insert(run.requests);
    return Planted()(run);
  };
  audit_lone(watched, trace,
             {.requests = 7777, .scope = {.min_capacity = 6, .max_capacity = 40, .long_run = 0}},
             {Policy::lru, 23});
  CHECK(capacities.contains(23));
  CHECK(lengths.contains(7777));
  CHECK(*capacities.begin() == 6);
  CHECK(*capacities.rbegin() == 40);
}

TEST_CASE("a simulator's faults of size fail, with a trace and without", "[long]") {
  const bool trace = GENERATE(true, false);
  const Audit large = audit_lone(Planted{.right_up_to = 128}, trace, up_to(300));
  const Audit wide = audit_lone(Planted{.id_mask = 0xFFFF}, trace, up_to(trace ? 20 : 10'000));
  CHECK(large.verdict == Verdict::fail);
  CHECK(wide.verdict == Verdict::fail);
  CHECK(audit_lone(Planted{.right_until = 100'000}, trace, up_to(20, long_run_requests)).verdict ==
        Verdict::fail);
  if (trace) {
    CHECK(large.diagnosis == "another policy: it behaves as fifo at capacities of 129 and more");
    CHECK(wide.diagnosis == "ids are cut to 16 bits");
  }
}

TEST_CASE("a simulator of one large capacity is judged by long runs") {
  const auto verdict = [](Policy policy) {
    return audit({Popularity::zipf(2000, 0.8), {{Policy::lru, 500}}}, Planted{.policy = policy},
                 {.varied = {.contents = false,
                             .popularity = false,
                             .capacity = false,
                             .caches = false,
                             .delivery = false},
                  .scope = {.long_run = 0}})
        .verdict;
  };
  CHECK(verdict(Policy::lru) == Verdict::pass);
  CHECK(verdict(Policy::fifo) == Verdict::fail);
}

TEST_CASE("a loop shows Random that turns to FIFO, though their means are equal", "[long]") {
  const Planted turning{.policy = Policy::random, .right_up_to = 128};
  CHECK(audit_lone(turning, true, up_to(129), {Policy::random, 2}).verdict == Verdict::fail);
  CHECK(audit_lone(turning, true, up_to(128), {Policy::random, 2}).verdict == Verdict::pass);
}

TEST_CASE("a shift of 0.001 is caught, and gets no diagnosis", "[long]") {
  const Audit result = audit_lone(Planted{.shift = GENERATE(0.001, -0.001)}, false, up_to(8));
  CHECK(result.verdict == Verdict::fail);
  CHECK_FALSE(result.diagnosis.has_value());
}

TEST_CASE("a convention is named on traces, and passes without them", "[long]") {
  using Case = std::pair<Planted, const char*>;
  const auto [planted, name] =
      GENERATE(Case{{.warmup = 300}, "a warm-up is discarded: the first 300 requests"},
               Case{{.skips_first_requests = true},
                    "cold misses are not counted: each content's first request"},
               Case{{.starts_full = true}, "the caches start full, each drawn on its own"});
  CHECK(audit_lone(planted, true, up_to(129)).diagnosis == name);
  CHECK(audit_lone(planted, false, up_to(1025)).verdict == Verdict::pass);
}

TEST_CASE("no fault is named that would change nothing") {
  const Audit result = audit_lone(Planted{.policy = policy_named("climb")}, false, up_to(8));
  CHECK(result.verdict == Verdict::fail);
  CHECK_FALSE(result.diagnosis.has_value());
}

TEST_CASE("a simulator's crash is kept beside the other checks") {
  const bool trace = GENERATE(true, false);
  const auto crashing = [](Policy policy) {
    return [=](const AuditRun& run) {
      if (run.system.caches()[0].capacity == 1) {
        throw ProgramFailed("no room");
      }
      return Planted{.policy = policy}(run);
    };
  };
  const Audit right = audit_lone(crashing(Policy::lru), trace, up_to(8));
  CHECK(right.verdict == Verdict::inconclusive);
  CHECK(right.covered.capacity.least == 2);
  CHECK(right.crashes.at(0).message == "no room");
  CHECK(right.crashes.at(0).ids.empty() != trace);
  CHECK(audit_lone(crashing(Policy::fifo), trace, up_to(8)).verdict == Verdict::fail);
}

TEST_CASE("a simulator passes within a margin that its approximation keeps", "[long]") {
  const bool trace = GENERATE(true, false);
  const auto verdict = [&](const char* policy) {
    return audit_lone(Planted{.policy = policy_named(policy)}, trace,
                      {.scope = {.max_capacity = 129, .long_run = 0, .within = 0.01}})
        .verdict;
  };
  // By the exact chain, ten draws come within 0.003 of LRU in the small scenarios, and FIFO 0.03
  // from it.
  CHECK(verdict("sampled-lru:10") == Verdict::pass);
  CHECK(verdict("fifo") == Verdict::fail);
}

}  // namespace cachechain
