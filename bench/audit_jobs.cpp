#include "audit_jobs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iostream>

#include "base/parallel.hpp"
#include "base/text.hpp"
#include "cachechain/cachechain.hpp"
#include "store_as_cache.hpp"

namespace cachechain {
namespace {

double user_miss_once(const CacheSystem& system, std::uint64_t requests, std::uint64_t seed) {
  return simulate(
             system,
             {.seed = seed, .requests = requests, .warmup = 0, .replications = 1, .threads = 1})
      .metrics["user_miss"]
      .value;
}

}  // namespace

void act_as_simulator(const std::vector<std::string>& words) {
  const Cache cache{policy_named(words.at(1)), parse_count(words.at(2)),
                    Probability(Number::parse(words.at(4)))};
  const CacheSystem system(Popularity::listed(words.at(5)),
                           std::vector(parse_count(words[3]), cache));
  fmt::print("{}\n", user_miss_once(system, parse_count(words.at(6)), parse_count(words.at(7))) +
                         std::stod(words.at(8)));
}

void act_as_cache(const std::vector<std::string>& words) {
  StoreAsCache serve(policy_named(words.at(1)), parse_count(words.at(2)), parse_count(words.at(3)));
  std::ios::sync_with_stdio(false);
  std::cin.tie(nullptr);
  for (std::uint64_t id = 0; std::cin >> id;) {
    std::cout << (serve(id) ? "1\n" : "0\n");
  }
}

void count_audit_alarms(const std::vector<std::string>& words) {
  const bool of_cache = choose("program", words.at(1), {"simulator", "cache"}) == 1;
  const Policy policy = policy_named(words.at(2));
  const double false_alarm = std::stod(words.at(4));
  const Simulator simulator = [](const AuditRun& run) {
    return Reading{user_miss_once(run.system, run.requests, run.seed)};
  };
  std::vector<Verdict> verdicts(parse_count(words.at(3)));
  parallel_for(verdicts.size(), 0, [&](std::size_t i) {
    const std::uint64_t seed = i + 1;
    const AuditScope scope{.diagnosis_time = 0};
    verdicts[i] =
        (of_cache
             ? audit_stream(
                   stream_of(policy),
                   {.policy = policy, .scope = scope, .seed = seed, .false_alarm = false_alarm})
             : audit({Popularity::uniform(3), {{policy, 2}}}, simulator,
                     {.seed = seed, .false_alarm = false_alarm, .scope = scope}))
            .verdict;
  });
  fmt::print("{} {}\n", std::ranges::count(verdicts, Verdict::fail),
             std::ranges::count(verdicts, Verdict::inconclusive));
}

}  // namespace cachechain
