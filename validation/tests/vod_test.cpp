#include "cachechain/cachechain.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

/// 400 viewers of 8 videos, from the minimal standard generator.
Workload small_workload() {
  std::uint64_t x = 1;
  const auto next = [&] { return x = 48271 * x % 2147483647; };
  Workload workload;
  for (std::uint64_t viewer = 0, arrival = 0; viewer < 400; ++viewer) {
    arrival += next() % 5;
    const std::uint64_t first = next() % 8;
    workload.push_back({viewer, std::min(first, next() % 8), arrival});
  }
  return workload;
}

VodSystem tiny_proxy(VodPolicy policy) {
  return VodSystem({policy, 3, 3, 1},
                   Audience{Popularity::zipf(2, 1), Audience::Arrivals::bernoulli, 2});
}

}  // namespace

// Two prototypes, written apart from each other and from this library, both gave these.
TEST_CASE("the small workload has its known counts") {
  struct Known {
    const char* policy;
    std::uint32_t window;
    std::array<std::uint64_t, 3> hits_served_fetches;
  };
  for (const auto& [policy, window, known] :
       {Known{"lru", 1, {12283, 11180, 10424}}, Known{"fifo", 1, {12621, 11162, 10426}},
        Known{"lfu", 1, {10306, 11380, 10563}}, Known{"cc", 1, {14385, 10924, 10215}},
        Known{"carte-block", 10, {18853, 10916, 10300}},
        Known{"lfu-window", 30, {11643, 11291, 10495}},
        Known{"lru-window", 10, {12338, 11178, 10431}}, Known{"carte", 10, {19475, 10797, 10181}},
        Known{"ccvc", 1, {15276, 10871, 10210}}}) {
    CAPTURE(policy);
    const Estimate estimate =
        simulate(VodSystem({vod_policy_named(policy), 100, 150, 12, window}, small_workload()));
    const auto count = [&](const char* name) { return estimate.counts[name].value; };
    CHECK(std::array{count("hits"), count("served"), count("fetches")} == known);
    CHECK(count("hits") + count("served") + count("denied") == 40000);
    CHECK(estimate.replications == 1);
    CHECK(estimate.metrics["hit"].standard_error == 0);
  }
}

// From a prototype that enumerated the same chain, and shares no code with this library.
TEST_CASE("a small proxy's chain has its known values, and the simulator agrees") {
  for (const auto& [policy, hit, delivered] :
       {std::tuple{VodPolicy::lru, 0.5176390206305963, 0.8842582368632054},
        {VodPolicy::fifo, 0.5419794274088034, 0.9075643774158082},
        {VodPolicy::random, 0.5265453480492251, 0.9118681774473255}}) {
    const Verification result = verify(tiny_proxy(policy), {.requests = 20000, .replications = 32});
    CHECK_THAT(result.parts[0].exact->metrics["hit"].value, WithinAbs(hit, 1e-10));
    CHECK_THAT(result.parts[0].exact->metrics["delivered"].value, WithinAbs(delivered, 1e-10));
    CHECK(result.verdict == Verdict::pass);
  }
  // Counting the three outcomes of the next arrival as part of the state would give 519.
  CHECK(describe_chain(tiny_proxy(VodPolicy::lru)).labels.size() == 173);
}

TEST_CASE("with one-block videos the proxy is a plain cache, and a third engine") {
  const VodSystem proxy({VodPolicy::lru, 1, 2, 1},
                        Audience{Popularity::zipf(3, 1), Audience::Arrivals::bernoulli, 1});
  CHECK(solve(proxy).metrics["hit"].fraction ==
        solve(zipf_system(3, 1, {{Policy::lru, 2}})).metrics["user_hit"].fraction);
  const Verification result =
      verify(zipf_system(4, 1, {{Policy::fifo, 2, 0.9}, {Policy::fixed, 1}}), {.requests = 5000});
  CHECK(std::ranges::count(result.checks, "vod", &Check::engine) == 1);
  CHECK(result.verdict == Verdict::pass);
}

TEST_CASE("at full size the proxy is only approximated, and only on request") {
  const VodSystem system({}, Audience{.popularity = Popularity::zipf(100, 1)});
  CHECK_THROWS_WITH(solve(system), mentions("approximate"));
  const Solution rough = solve(system, {.method = Method::approximate});
  CHECK_FALSE(rough.exact);
  // The characteristic-time equation for 22,756 / 5,527 videos, solved with SciPy's brentq.
  CHECK_THAT(rough.metrics["hit"].value, WithinAbs(0.2101, 0.00005));
}

TEST_CASE("a link that is full in every round gets an interval close to 1") {
  const VodSystem system({VodPolicy::lru, 200, 300, 15}, Audience{Popularity::zipf(20, 1)},
                         Rounds{500, 2499});
  const Interval use = simulate(system, {.replications = 8}).metrics["link_use"];
  CHECK(use.value == 1);
  // −ln 0.025 clumps of 8 · 200 / 15 rounds, in 16,000 rounds.
  CHECK_THAT(use.low, WithinAbs(1 - 3.68888 * 8 * 200 / 15 / 16000, 1e-6));
}

TEST_CASE("generated audiences have their stated size") {
  for (const auto arrivals : {Audience::Arrivals::poisson_gaps, Audience::Arrivals::poisson,
                              Audience::Arrivals::bernoulli}) {
    // Half leave evenly over the 40 blocks, after 20.5 on average, and a viewer comes every 2
    // rounds.
    const VodSystem system({VodPolicy::lru, 40, 0, 1},
                           Audience{Popularity::uniform(3), arrivals, 2, {{1, 0.5}}},
                           Rounds{100, 40099});
    const double viewers = simulate(system, {.replications = 2}).counts["requests"].value / 80000.0;
    // 40,000 viewings, whose lengths and number vary by at most 43% and 100%.
    CHECK_THAT(viewers / (0.5 * (0.5 * 40 + 0.5 * 20.5)), WithinAbs(1, 4.8 * 1.1 / 200));
  }
}

TEST_CASE("the scanner ends at a window that neither its grid nor a neighbour beats") {
  const VodSystem system({VodPolicy::carte_block, 100, 150, 12}, small_workload());
  const auto delivered = [&](std::uint32_t window) {
    return simulate(system.with({VodPolicy::carte_block, 100, 150, 12, window}))
        .metrics["delivered"]
        .value;
  };
  const std::uint32_t best = best_window(system);
  for (const std::uint32_t other : {1U, 21U, 100U, best - 1, best + 1}) {
    CHECK(delivered(other) <= delivered(best));
  }
}

}  // namespace cachechain
