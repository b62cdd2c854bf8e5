#include <regex>

#include "cachechain/cachechain.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

struct Stop : std::exception {};

/// Stops the work once `stage` shows a share. Without that, each call below takes a long time and
/// returns.
Progress stop_at(const std::string& stage) {
  return [share = std::regex(stage + R"(: \d+\.\d%)")](std::string_view line) {
    if (std::regex_search(line.begin(), line.end(), share)) {
      throw Stop();
    }
  };
}

TEST_CASE("every long way to an exact answer shows its share and can be stopped") {
  const auto check = [](const CacheSystem& system, SolveOptions options, const std::string& stage) {
    CAPTURE(stage);
    options.progress = stop_at(stage);
    CHECK_THROWS_AS(solve(system, options), Stop);
  };
  check(zipf_system(11, 1, {{Policy::lru, 3}}), {.method = Method::chain, .fractions = true},
        "eliminating states");
  check(zipf_system(6, 1, {2, {Policy::fifo, 5, 0.9}}), {}, "building the chain");
  check(zipf_system(3, 1, {20, {Policy::lru, 2, 0.9}}), {}, "building the chain");
  check(zipf_system(12, 0.8, {2, {Policy::fifo, 3, 0.9}}), {}, "solving");
  check(zipf_system(1000, 0, {2, {Policy::fifo, 8, 0.9}}), {}, "building the chain");
  check(zipf_system(100'000, 2, {2, {Policy::lru, 100, 0.9}}), {}, "integrating");
  check(zipf_system(12, 0.8, {{Policy::lru, 3}}), {.after = 100'000}, "steps");
}

TEST_CASE("every simulator shows its share and can be stopped within a replication") {
  const auto check = [](const auto& system, Engine engine) {
    CHECK_THROWS_AS(
        simulate(system, {.engine = engine,
                          .requests = 100'000'000'000,
                          .replications = 2,
                          .progress = stop_at(engine == Engine::eventsim ? "event simulator"
                                                                         : "step simulator")}),
        Stop);
  };
  check(classroom(Policy::lru, 0.9), Engine::montecarlo);
  check(zipf_system(100, 1, {{Policy::lru, 50}}), Engine::montecarlo);
  check(classroom(Policy::lru, 0.9), Engine::eventsim);
  check(classroom(Policy::lru, 0.9, "empty", Delays()), Engine::eventsim);
  check(NetworkSystem({.topology = Topology::path(20'000)}), Engine::montecarlo);
  check(NetworkSystem({.timing = Timing()}), Engine::eventsim);
  check(VodSystem({}), Engine::montecarlo);
  CHECK_THROWS_AS(
      verify(classroom(Policy::lru, 0.9, "empty", Delays{.channel = {1000}, .origin = {0.01}}),
             {.solve = {.progress = stop_at("event simulator")}}),
      Stop);
}

TEST_CASE("every call heeds the stop token and the memory limit of its options") {
  std::stop_source source;
  source.request_stop();
  const std::stop_token stop = source.get_token();
  const CacheSystem system = zipf_system(9, 0.8, {2, {Policy::lru, 3, 0.9}});
  const SolveOptions stopped{.method = Method::chain, .stop = stop};
  const Simulator constant = [](const AuditRun& /*run*/) { return Reading{0.5}; };
  const std::vector<Content> requests{0, 1'000'000};
  CHECK_THROWS_AS(solve(system, stopped), Stopped);
  CHECK_THROWS_AS(verify(system, {.solve = stopped}), Stopped);
  CHECK_THROWS_AS(simulate(system, {.stop = stop}), Stopped);
  CHECK_THROWS_AS(audit(system, constant, {.stop = stop}), Stopped);
  CHECK_THROWS_AS(Replay({.capacities = {1}, .stop = stop}).add(requests), Stopped);
  CHECK_THROWS_AS(solve(system, {.method = Method::chain, .max_memory = 1e4}), Refused);
  CHECK_THROWS_AS(simulate(zipf_system(100'000, 1, {{Policy::lru, 10}}), {.max_memory = 1e4}),
                  Refused);
  CHECK_THROWS_AS(Replay({.capacities = {100'000}, .max_memory = 1e4}).add(requests), Refused);
}

}  // namespace
}  // namespace cachechain
