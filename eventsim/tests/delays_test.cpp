#include <boost/random/exponential_distribution.hpp>
#include <set>

#include "cachechain/eventsim/event_log.hpp"
#include "eventsim/cache_events.hpp"
#include "eventsim/delay_sampler.hpp"
#include "montecarlo/runner.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

Estimate by_events(const CacheSystem& system, std::uint64_t requests = 4000,
                   std::uint64_t replications = 48) {
  return run_experiment(event_experiment(system),
                        {.requests = requests, .warmup = 500, .replications = replications});
}

Delay fixed_at(double rate) { return {rate, {DelayLaw::Kind::fixed}}; }

/// What a cache of two may hold, newest first, after it serves or stores a content.
std::set<std::string> allowed_after(Policy policy, const std::string& held, char content) {
  if (held.find(content) != std::string::npos) {
    return {policy == Policy::lru && held[1] == content ? std::string{content, held[0]} : held};
  }
  if (policy != Policy::random) {
    return {{content, held[0]}};
  }
  return {{content, held[0]}, {held[0], content}, {content, held[1]}, {held[1], content}};
}

}  // namespace

// From a prototype's simulation of 1e8 requests, with standard errors of about 1e-4.
TEST_CASE("scenario IV has its known values") {
  const Estimate estimate = by_events(classroom(Policy::lru, 0.9, "AB,AC", Delays{.origin = {1}}));
  CHECK_THAT(1.07977, near_estimate(estimate.metrics["response_time"], 1e-4));
  CHECK_THAT(0.672396, near_estimate(estimate.metrics["fallback"], 1e-4));
  CHECK_THAT(0.660473, near_estimate(estimate.metrics["cache_hit_1"], 1e-4));
}

// The policies' means differ too little in scenario IV for a short run to tell them apart.
TEST_CASE("every change of a cache in the log is its policy's") {
  const Policy policy = GENERATE(Policy::lru, Policy::fifo, Policy::random);
  const bool delayed = GENERATE(false, true);
  const Table log = event_log({Popularity::uniform(4),
                               {{policy, 2}},
                               Start::parse("AB"),
                               delayed ? std::optional(Delays{.origin = {1}}) : std::nullopt},
                              3000);
  std::string held = "AB";
  char newest = 'A';
  int evictions = 0;
  int of_the_newest = 0;
  for (const auto& row : log.rows) {
    const auto text = [&](std::size_t column) { return std::get<std::string>(row[column]); };
    const bool is_used =
        text(3) == "fetched" || (text(3) == "arrival" && text(5) != "miss, fetches");
    REQUIRE((is_used ? allowed_after(policy, held, text(2)[0]) : std::set{held}).contains(text(6)));
    if (is_used && held.find(text(2)) == std::string::npos) {
      ++evictions;
      of_the_newest += text(6).find(std::exchange(newest, text(2)[0])) == std::string::npos ? 1 : 0;
    }
    held = text(6);
  }
  CHECK(evictions > 50);
  if (policy == Policy::random) {
    CHECK_THAT(of_the_newest, WithinAbs(evictions / 2.0, 4.8 * std::sqrt(evictions) / 2));
  }
}

TEST_CASE("Little's law holds, and every request is served exactly once") {
  for (const std::optional<std::size_t> limit :
       {std::optional<std::size_t>(), std::optional<std::size_t>(1)}) {
    const Estimate estimate =
        by_events(classroom(Policy::lru, 0.7, "empty", Delays{3, {2}, {1}, {0.5}, {1}, limit}));
    std::vector<double> gaps = estimate.metrics["waiting"].samples;
    for (std::size_t r = 0; r < gaps.size(); ++r) {
      gaps[r] -= 3 * estimate.metrics["response_time"].samples[r];
    }
    CHECK_THAT(0.0, near_estimate(interval_of("", gaps, 0.95)));
    CHECK(estimate.counts["served"].value == estimate.counts["requests"].value);
  }
}

TEST_CASE("requests still waiting when measuring ends are counted") {
  // Of a single measured request, nothing but what happens afterwards is known. The value is the
  // renewal-reward integral's.
  CHECK_THAT(1.009498836,
             near_estimate(by_events(classroom(Policy::lru, 0.9, "empty", Delays()), 1, 600)
                               .metrics["response_time"]));
}

TEST_CASE("with instant channels and fetches the hit ratio is that without delays") {
  const CacheSystem system(Popularity::zipf(5, 0.8),
                           {{Policy::lru, 3, 0.9}, {Policy::random, 2, 0.6}}, {},
                           Delays{.channel = {Rate::infinite()}});
  const Estimate estimate = by_events(system);
  // From a prototype that enumerated the chain without delays.
  CHECK_THAT(0.678334584565103, near_estimate(estimate.metrics["cache_hit_1"]));
  CHECK_THAT(0.46721386297786327, near_estimate(estimate.metrics["cache_hit_2"]));
}

TEST_CASE("a reply beats a timer that fires at the same moment") {
  const auto with_timer = [](double rate) {
    return by_events(
        classroom(Policy::lru, 1, "empty",
                  Delays{1e-9, fixed_at(1), {Rate::infinite()}, fixed_at(rate), fixed_at(1)}),
        100, 2);
  };
  CHECK(with_timer(0.5).metrics["fallback"].value == 0);
  CHECK(with_timer(0.5).metrics["response_time_p99"].value == 2);
  CHECK(with_timer(0.5000001).metrics["fallback"].value == 1);
}

TEST_CASE("percentiles of an exponential response time") {
  const Estimate estimate =
      by_events(classroom(Policy::lru, 1, "empty",
                          Delays{.request_rate = 1e-9, .timeout = {Rate::infinite()}}),
                20000, 16);
  CHECK_THAT(std::log(2), near_estimate(estimate.metrics["response_time_p50"]));
  CHECK_THAT(std::log(20), near_estimate(estimate.metrics["response_time_p95"]));
  CHECK(estimate.metrics.find("cache_hit_1") == nullptr);
}

TEST_CASE("each delay law has the mean 1 / rate and its own variance") {
  for (const auto& [law, variance] : {std::pair{"exponential", 1.0},
                                      {"fixed", 0.0},
                                      {"uniform", 1.0 / 3},
                                      {"erlang:4", 0.25},
                                      {"lognormal:0.5", std::exp(0.25) - 1}}) {
    const DelaySampler sampler(Delay{4, DelayLaw::parse(law)});
    DelayStream stream(Streams{.seed = 1}(Purpose::delays), sampler.is_exponential());
    std::vector<double> draws(40000);
    std::ranges::generate(draws, [&] { return 4 * sampler(stream); });
    CHECK_THAT(1.0, near_estimate(interval_of("", draws, 0.95)));
    std::ranges::for_each(draws, [](double& x) { x = (x - 1) * (x - 1); });
    CHECK_THAT(variance, near_estimate(interval_of("", draws, 0.95)));
  }
}

// Boost's own draws, one after another, are what a seed has always given.
TEST_CASE("delays keep their numbers when drawn ahead, or between those of other laws") {
  for (const bool only_exponential : {true, false}) {
    Stream plain = Streams{.seed = 1}(Purpose::delays);
    DelayStream stream(plain, only_exponential);
    for (int draw = 0; draw < 1000; ++draw) {
      REQUIRE(stream.exponential() == boost::random::exponential_distribution<double>()(plain));
      if (!only_exponential) {
        REQUIRE(stream.words()() == plain());
      }
    }
  }
}

TEST_CASE("the log has every kind of event, in order of time") {
  for (const bool delayed : {false, true}) {
    const Table log =
        event_log(classroom(Policy::lru, 0.8, "AB,AC",
                            delayed ? std::optional(Delays{.origin = {2}}) : std::nullopt),
                  400);
    std::set<std::string> kinds;
    std::ranges::for_each(log.rows,
                          [&](const auto& row) { kinds.insert(std::get<std::string>(row[3])); });
    CHECK(log.rows.size() == 400);
    CHECK(std::get<std::string>(log.rows[0].back()) == "AB,AC");
    CHECK(std::ranges::is_sorted(log.rows, {},
                                 [](const auto& row) { return std::get<double>(row[0]); }));
    CHECK(kinds == (delayed ? std::set<std::string>{"request", "loss", "arrival", "fetched",
                                                    "reply", "timeout", "fallback"}
                            : std::set<std::string>{"request", "loss", "arrival", "answer"}));
  }
}

}  // namespace cachechain
