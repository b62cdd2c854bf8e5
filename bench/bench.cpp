// The measurements that the command cannot make by itself. bench/run calls this program.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <filesystem>
#include <fstream>

#include "audit_jobs.hpp"
#include "base/text.hpp"
#include "cachechain/cachechain.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/sampler.hpp"

namespace cachechain {
namespace {

using Words = std::vector<std::string>;

CacheSystem classroom_pair(Policy policy) {
  return {Popularity::uniform(3), {2, Cache{policy, 2, 0.9}}};
}

/// Prints requests per CPU second: for each instruction set, widest first, and then the scalar
/// path.
void time_samplers() {
  std::vector<LaneSampler> samplers = lane_samplers();
  samplers.back() = nullptr;
  for (const LaneSampler sampler : samplers) {
    const std::uint64_t requests = sampler != nullptr ? 10'000'000 : 1'000'000;
    const std::clock_t start = std::clock();
    run_experiment(sampler_experiment(classroom_pair(Policy::lru), sampler),
                   {.requests = requests, .warmup = 0, .replications = 64, .threads = 1});
    fmt::print("{}\n", 64.0 * requests * CLOCKS_PER_SEC / (std::clock() - start));
  }
}

/// Prints how many of 1,000 verifications fail, and how many of their intervals cover the user
/// miss.
void count_verify_alarms(Policy policy, double false_alarm) {
  int alarms = 0;
  int covered = 0;
  for (std::uint64_t seed = 1; seed <= 1000; ++seed) {
    const Verification result = verify(
        classroom_pair(policy), {.seed = seed, .requests = 2000, .false_alarm = false_alarm});
    const double exact = result.parts[0].exact->metrics["user_miss"].value;
    const Interval& miss = result.parts[0].estimates[1].metrics["user_miss"];
    alarms += result.verdict == Verdict::fail ? 1 : 0;
    covered += miss.low <= exact && exact <= miss.high ? 1 : 0;
  }
  fmt::print("{} {}\n", alarms, covered);
}

/// So many requests for a million ids under Zipf 0.8, as oracleGeneral records. They have small ids
/// and size 1 or, as a real trace would, hashed ids and sizes from 64 bytes to 64 KB.
void write_zipf_trace(const std::string& path, std::uint64_t requests, bool is_realistic) {
  const AliasTable table(Popularity::zipf(1'000'000, 0.8).probabilities());
  Stream stream = Streams{1}(Purpose::requests);
  std::ofstream file(path, std::ios::binary);
  for (std::uint32_t n = 0; n < requests; ++n) {
    const std::uint32_t id = table(stream()) + 1;
    std::array<std::uint32_t, 6> record{n / 1000, id, 0, 1, UINT32_MAX, UINT32_MAX};
    if (is_realistic) {
      Stream of_id = Streams{2, id}(Purpose::layout);
      record[1] = of_id.bits();
      record[2] = of_id.bits();
      record[3] = static_cast<std::uint32_t>(64 * std::pow(1024, of_id.uniform()));
    }
    file.write(reinterpret_cast<const char*>(record.data()), sizeof record);
  }
}

/// Prints the CPU seconds that LRU with so much room takes on a file of 32-bit ids, and its misses.
void time_replay(const std::string& path, std::size_t capacity) {
  std::vector<Content> ids(std::filesystem::file_size(path) / sizeof(Content));
  std::ifstream(path, std::ios::binary)
      .read(reinterpret_cast<char*>(ids.data()), ids.size() * sizeof(Content));
  const std::clock_t start = std::clock();
  Replay replay({.capacities = {capacity}});
  replay.add(ids);
  const std::uint64_t misses = replay.results().front().misses;
  fmt::print("{} {}\n", 1.0 * (std::clock() - start) / CLOCKS_PER_SEC, misses);
}

void run_job(const Words& words) {
  const std::array<std::function<void()>, 7> jobs{
      time_samplers,
      [&] { act_as_simulator(words); },
      [&] { act_as_cache(words); },
      [&] { count_audit_alarms(words); },
      [&] { count_verify_alarms(policy_named(words.at(1)), std::stod(words.at(2))); },
      [&] { write_zipf_trace(words.at(1), parse_count(words.at(2)), words.size() > 3); },
      [&] { time_replay(words.at(1), parse_count(words.at(2))); }};
  jobs.at(
      choose("job", words.at(0),
             {"samplers", "simulator", "cache", "audits", "verifications", "trace", "replay"}))();
}

}  // namespace
}  // namespace cachechain

int main(int count, char** words) {
  try {
    cachechain::run_job({words + 1, words + count});
    return 0;
  } catch (const std::exception& problem) {
    std::fputs(problem.what(), stderr);
    return 2;
  }
}
