#include <unistd.h>

#include <fstream>
#include <map>

#include "base/memory_limit.hpp"
#include "base/parallel.hpp"
#include "base/task.hpp"
#include "checking.hpp"
#include "src/platform/linux/control_groups.hpp"

namespace cachechain {
namespace {

/// The files have the forms that the kernel's manual gives.
GroupLimits limits_with(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root =
      std::filesystem::temp_directory_path() / ("cachechain-groups-" + std::to_string(getpid()));
  for (const auto& [name, text] : files) {
    create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const GroupLimits limits = control_group_limits(root);
  remove_all(root);
  return limits;
}

TEST_CASE("the tightest limits of a job's control groups are found") {
  const GroupLimits slurm = limits_with(
      {{"proc/self/cgroup", "0::/slurm/job_7/step_0"},
       {"proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"},
       {"sys/fs/cgroup/slurm/memory.max", "9000"},
       {"sys/fs/cgroup/slurm/job_7/memory.max", "4000"},
       {"sys/fs/cgroup/slurm/job_7/cpu.max", "150000 100000"},
       {"sys/fs/cgroup/slurm/job_8/memory.max", "1"},
       {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max"},
       {"sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000"}});
  CHECK(slurm.memory == 4000);
  CHECK(slurm.cores == 1.5);

  const GroupLimits container =
      limits_with({{"proc/self/cgroup", "4:memory:/box/unit\n2:cpu,cpuacct:/box"},
                   {"proc/self/mountinfo",
                    "1 0 0:1 /box /g/memory rw - cgroup cgroup rw,memory\n2 0 0:2 /box /g/cpu rw - "
                    "cgroup cgroup rw,cpu,cpuacct"},
                   {"g/memory/memory.limit_in_bytes", "9223372036854771712"},
                   {"g/memory/unit/memory.limit_in_bytes", "5000"},
                   {"g/cpu/cpu.cfs_quota_us", "200000"},
                   {"g/cpu/cpu.cfs_period_us", "100000"}});
  CHECK(container.memory == 5000);
  CHECK(container.cores == 2);
  CHECK(limits_with({{"proc/self/cgroup", "0::/"}}).memory == HUGE_VAL);
}

TEST_CASE("work over its share of the memory is told so, and not refused") {
  const InCall call({.memory_share = 0.25});
  CHECK(has_memory_for(0.2 * memory_limit()));
  CHECK_THROWS_AS(has_memory_for(0.5 * memory_limit()), NeedsAllMemory);
  CHECK_FALSE(has_memory_for(2 * memory_limit()));
}

TEST_CASE("a task's line has its share and the time left, after those of the task around it") {
  using namespace std::chrono_literals;
  const Watch watch([](std::string_view /*line*/) {});
  Task outer("8 points", 8);
  Task inner("solving", 10);
  inner.advance(4);
  outer.advance(2);
  // A quarter took 10 minutes, so the rest takes 30.
  CHECK(inner.line(std::chrono::steady_clock::now() + 10min) ==
        "8 points: 25.0%, 30 min left; solving: 40.0%");
}

TEST_CASE("what a watcher throws once stops every thread") {
  struct Stop : std::exception {};
  std::atomic<int> calls = 0;
  const Watch watch([&](std::string_view /*line*/) {
    if (++calls == 1) {
      throw Stop();
    }
  });
  const Task task("working", 2);
  CHECK_THROWS_AS(parallel_for(2, 2,
                               [](std::size_t /*i*/) {
                                 Pace pace;
                                 for (int step = 0; step < 1000; ++step) {
                                   pace.step();
                                 }
                               }),
                  Stop);
  CHECK_THROWS_AS(advance_task(1), Stop);
  CHECK(calls == 1);
}

}  // namespace
}  // namespace cachechain
