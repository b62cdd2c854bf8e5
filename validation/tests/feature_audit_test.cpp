#include "cachechain/validation/cache_audit.hpp"
#include "checking.hpp"
#include "plain_cache.hpp"
#include "store_as_cache.hpp"

namespace cachechain {
namespace {

CacheAuditOptions all_features(Policy policy) {
  return {.policy = policy,
          .scope = {.max_capacity = 8, .long_run = 0, .diagnosis_time = 60},
          .features = {
              .sizes = true, .deletes = true, .writes = OnWrite::store, .ttl = 30, .idle = 12}};
}

using Tampering = std::function<void(TimedCacheSetup&, StreamEvent&)>;

/// The plain model, which shares no code with the audit's standard, with a fault planted in its
/// setup or in what it is told.
MakeEventCache plain_maker(Policy policy, const Tampering& tamper) {
  return [=](std::size_t capacity) -> ServeEvent {
    TimedCacheSetup setup{policy, capacity, true, 30, 12};
    StreamEvent unused;
    tamper(setup, unused);
    return [=, cache = PlainCache(setup),
            contents = std::map<std::uint64_t, Content>()](StreamEvent event) mutable {
      TimedCacheSetup ignored;
      tamper(ignored, event);
      const Content content = contents.try_emplace(event.id, contents.size()).first->second;
      return cache.serve(event.operation, content, event.size, event.time, 0) != miss_reply;
    };
  };
}

}  // namespace

TEST_CASE("a right cache passes with sizes, writes, deletes and expiry", "[long]") {
  for (const char* name : {"lru", "sieve", "s3fifo"}) {
    const Policy policy = policy_named(name);
    const Audit result =
        audit_event_cache(plain_maker(policy, [](auto&, auto&) {}), all_features(policy));
    CAPTURE(name, result.reason);
    CHECK(result.verdict == Verdict::pass);
    CHECK_THAT(result.reason, mentions("sizes, deletes, writes and expiry"));
  }
}

TEST_CASE("a fault of sizes, writes, deletes or expiry is caught, named and shown", "[long]") {
  const std::vector<std::pair<const char*, Tampering>> faults{
      {"counts entries", [](auto&, StreamEvent& event) { event.size = 1; }},
      {"only removes", [](TimedCacheSetup& setup, auto&) { setup.on_write = OnWrite::invalidate; }},
      {"never expire", [](auto&, StreamEvent& event) { event.time = 0; }},
      {"still served",
       [](TimedCacheSetup& setup, auto&) { setup = {Policy::lru, setup.capacity, true, 31, 13}; }},
      {"starts the time to live again",
       [](TimedCacheSetup& setup, auto&) { setup.ttl = HUGE_VAL; }}};
  for (const auto& [name, tamper] : faults) {
    const std::string expected = name;
    CAPTURE(expected);
    const Audit result =
        audit_event_cache(plain_maker(Policy::lru, tamper), all_features(Policy::lru));
    REQUIRE(result.verdict == Verdict::fail);
    CHECK_THAT(result.diagnosis.value_or(""), mentions(expected));
    // The short stream shows the fault again in a new cache.
    const Audit::Counterexample& example = result.counterexample.value();
    CHECK(example.events.size() <= 10);
    const ServeEvent serve = plain_maker(Policy::lru, tamper)(example.system.caches()[0].capacity);
    bool last = false;
    std::ranges::for_each(example.events, [&](const StreamEvent& event) { last = serve(event); });
    CHECK(last == (example.reported == 1));
    CHECK(example.reported != example.expected);
  }
}

TEST_CASE("features are refused where answers cannot be compared one by one") {
  CacheAuditOptions options = all_features(Policy::random);
  CHECK_THROWS_AS(audit_stream(stream_of(Policy::random), options), Refused);
  options = all_features(Policy::lru);
  CHECK_THROWS_WITH(audit_cache(MakeCache(), options), mentions("audit_event_cache"));
  options.scope.within = 0.01;
  CHECK_THROWS_AS(audit_stream(stream_of(Policy::lru), options), Refused);
}

}  // namespace cachechain
