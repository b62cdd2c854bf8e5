// A program written against this release. It must go on compiling unchanged, and printing
// client.txt.

#include <cachechain/cachechain.hpp>
#include <iomanip>
#include <iostream>

using namespace cachechain;

namespace {

CacheSystem pair_of(Policy policy) {
  return {Popularity::uniform(3), {2, Cache{policy, 2, Probability{9, 10}}}, Start::parse("AB,AC")};
}

void solve_caches() {
  const Solution pair = solve(pair_of(Policy::fifo), SolveOptions{Method::chain, true});
  std::cout << pair.metrics["user_miss"].fraction << ' ' << *pair.states << ' '
            << *pair.depends_on_start << '\n';
  const CacheSystem large{Popularity::zipf(100, 0.8), {{.policy = Policy::lru, .capacity = 10}}};
  std::cout << solve(large, {.per_content = true}).tables["contents"].rows.size() << ' '
            << solve(large).metrics[0].value << '\n';
  const CacheSystem delayed{Popularity::weighted({2, 1}),
                            {{Policy::random, 1, 0.5}},
                            {},
                            Delays{.origin = {2}, .in_flight = 1}};
  std::cout << solve(delayed).metrics["response_time"].value << '\n';
  std::cout << label_of(best_start({Popularity::zipf(3, 1), {2, {Policy::fixed, 1}}}).placement, 3)
            << '\n';
}

void describe_chains() {
  const ChainReport chain = describe_chain(pair_of(Policy::lru));
  std::cout << chain.labels.size() << ' ' << chain.irreducible() << ' ' << chain.rewards[0].name
            << '\n';
  const Matrix matrix{{"on", "off"}, {{0, 1, 1}, {1, 0, 0.25}, {1, 1, 0.75}}, 0};
  std::cout << describe_chain(matrix, {.solve = {.fractions = true}}).limit[0].fraction << '\n';
}

void simulate_all() {
  bool was_told = false;
  const SimulationOptions brief{.seed = 7,
                                .requests = 1000,
                                .warmup = 100,
                                .replications = 4,
                                .progress = [&](std::string_view /*line*/) { was_told = true; }};
  const auto [name, value, error, low, high, samples] =
      simulate(pair_of(Policy::random), brief).metrics[0];
  std::cout << name << ' ' << value << ' ' << error << ' ' << low << ' ' << high << ' '
            << samples.size() << ' ' << was_told << '\n';
  const VodSystem proxy({VodPolicy::cc, 20, 30, 4}, Audience{Popularity::zipf(5, 1)});
  std::cout << simulate(proxy, brief).counts["hits"].value << '\n';
  const NetworkSystem network(
      {.topology = Topology::tree(2, 3), .strategy = Strategy::parse("lcd")});
  std::cout << simulate(network, brief).metrics["hops"].value << '\n';
  std::cout << event_log(pair_of(Policy::lru), 5).rows.size() << '\n';
}

void judge() {
  const Verification report =
      verify(pair_of(Policy::lru), {.seed = 7, .requests = 4000, .resolution = 0.05});
  std::cout << name_of(report.verdict) << ' ' << report.checks.size() << '\n';
  const Audit result =
      audit(pair_of(Policy::lru), [](const AuditRun& /*run*/) { return Reading{0.5}; },
            {.requests = 1000, .replications = 8});
  std::cout << name_of(result.verdict) << '\n';
  Replay replay({{"lru", "belady"}, {2}});
  replay.add(std::vector<Content>{0, 1, 2, 0, 1, 2});
  std::cout << replay.results()[0].hits << ' ' << replay.results()[1].hits << '\n';
}

}  // namespace

int main() {
  std::cout << std::setprecision(8);
  try {
    solve_caches();
    describe_chains();
    simulate_all();
    judge();
    solve(CacheSystem{Popularity::uniform(100), {2, Cache{Policy::fifo, 10, 0.9}}},
          {.method = Method::chain, .max_states = 1});
  } catch (const Refused&) {
    std::cout << "refused\n";
  } catch (const std::exception& problem) {
    std::cout << problem.what() << '\n';
  }
}
