#include "cachechain/cachechain.hpp"

#include "models/cache_structure.hpp"
#include "models/request_source.hpp"
#include "montecarlo/cache_setup.hpp"
#include "montecarlo/sampler.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

/// The system with each feature, by the word that a refusal has for it.
std::vector<std::pair<std::string, CacheSystem>> with_each_feature(const CacheSystem& plain) {
  const auto with_last_cache = [&](const std::function<void(Cache&)>& change) {
    std::vector<Cache> caches = plain.caches();
    change(caches.back());
    return plain.with_caches(caches);
  };
  return {
      {"sizes", plain.with_demand({.popularity = plain.popularity(), .sizes = {{1}, {1}, {2}}})},
      {"invalidations",
       plain.with_demand({.popularity = plain.popularity(), .invalidations = 0.1})},
      {"expiry", with_last_cache([](Cache& cache) { cache.expiry.ttl = 5; })},
      {"expiry", with_last_cache([](Cache& cache) { cache.expiry.idle = 5; })}};
}

template <class System>
std::vector<std::function<void(const System&)>> every_exact_method() {
  return {[](const System& system) { solve(system); },
          [](const System& system) { solve(system, {.method = Method::chain}); },
          [](const System& system) { solve(system, {.method = Method::formula}); },
          [](const System& system) { solve(system, {.method = Method::approximate}); },
          [](const System& system) { solve(system, {.all_starts = true}); },
          [](const System& system) { solve(system, {.after = 3}); },
          [](const System& system) { describe_chain(system); },
          [](const System& system) { verify(system); }};
}

template <class System>
void check_refused(const std::vector<std::function<void(const System&)>>& methods,
                   const System& system, const std::string& feature) {
  for (std::size_t method = 0; method < methods.size(); ++method) {
    CAPTURE(feature, method);
    CHECK_THROWS_AS(methods[method](system), Refused);
    CHECK_THROWS_WITH(methods[method](system), mentions(feature));
  }
}

}  // namespace

TEST_CASE("every method for parallel caches refuses a feature that it has not declared") {
  const CacheSystem plain = zipf_system(3, 1, {{Policy::lru, 2}});
  for (const auto& [feature, system] : with_each_feature(plain)) {
    check_refused(every_exact_method<CacheSystem>(), system.with_delays(Delays{.in_flight = 1}),
                  feature);
    check_refused<CacheSystem>(
        {[](const CacheSystem& given) { best_start(given); },
         [](const CacheSystem& given) { audit(given, [](const AuditRun&) { return Reading(); }); }},
        system, feature);
  }
}

TEST_CASE("a shortcut for independent requests refuses any other system") {
  for (const auto& [feature, system] : with_each_feature(zipf_system(3, 1, {{Policy::lru, 2}}))) {
    check_refused<CacheSystem>({[](const CacheSystem& given) { forgets_start(given); },

                                [](const CacheSystem& given) { fits_in_lanes(given); },
                                [](const CacheSystem& given) { settling_requests(given); },

                                [](const CacheSystem& given) {
                                  settling_of(given, 0.01, {.method = Method::approximate});
                                }},
                               system, feature);
  }
}

TEST_CASE("a method that knows no layouts refuses routing and a slow origin") {
  const CacheSystem pair = zipf_system(3, 1, {2, Cache{Policy::lru, 2}});
  const CacheSystem slow = pair.with_slow_origin(SlowOrigin{1});
  for (const auto& [feature, system] :
       {std::pair{"routing", pair.with_routing(Routing::hash)}, {"slow origin", slow}}) {
    check_refused<CacheSystem>({[](const CacheSystem& given) { forgets_start(given); },
                                [](const CacheSystem& given) { fits_in_lanes(given); },
                                [](const CacheSystem& given) { best_start(given); }},
                               system, feature);
  }
  check_refused<CacheSystem>(
      {[](const CacheSystem& given) { simulate(given, {.engine = Engine::montecarlo}); },
       [](const CacheSystem& given) { settling_of(given, 0.01); },
       [](const CacheSystem& given) { audit(given, [](const AuditRun&) { return Reading(); }); }},
      slow, "slow origin");
}

TEST_CASE("every exact method for networks refuses a feature that it has not declared") {
  auto methods = every_exact_method<NetworkSystem>();
  methods.emplace_back([](const NetworkSystem& system) { settling_of(system, 0.01); });
  check_refused(methods, NetworkSystem({.sizes = {{2}}}), "sizes");
  check_refused(methods, NetworkSystem({.invalidations = 0.1}), "invalidations");
  check_refused(methods, NetworkSystem({.expiry = {.ttl = 5}}), "expiry");
}

TEST_CASE("a changed system keeps every part that was not replaced") {
  const CacheSystem plain = zipf_system(3, 1, {{Policy::lru, 2}});
  for (const auto& [feature, system] : with_each_feature(plain)) {
    const CacheSystem changed = system.with_start(Start::parse("AB"))
                                    .with_delays(Delays())
                                    .with_popularity(Popularity::uniform(4))
                                    .with_caches(system.caches());
    CHECK(changed.features().covers(system.features()));
    CHECK(changed.features().has(Feature::delays));
    CHECK(changed.start().placement == Placement{{0, 1}});
    CHECK_THROWS_AS(changed.with_caches({{Policy::lru, 1}}), BadInput);
  }
}

TEST_CASE("an engine for plain requests refuses a source with sizes or operations") {
  struct Fixed : RequestSource {
    RequestBatch batch;
    RequestBatch next() override { return batch; }
  };
  const std::array<Content, 1> contents{7};
  const std::array sizes{Bytes{100}};
  const std::array operations{Operation::erase};
  Fixed source;
  source.batch = {.contents = contents};
  CHECK(PlainRequests(source).next().content == 7);
  source.batch = {.contents = contents, .sizes = sizes};
  CHECK_THROWS_WITH(PlainRequests(source).next(), mentions("sizes"));
  source.batch = {.contents = contents, .operations = operations};
  CHECK_THROWS_AS(PlainRequests(source).next(), Refused);
}

}  // namespace cachechain
