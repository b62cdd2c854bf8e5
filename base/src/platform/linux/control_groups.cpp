#include "src/platform/linux/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#include "base/text.hpp"

namespace cachechain {
namespace {

using Path = std::filesystem::path;

std::vector<std::string> lines_of(const Path& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    lines.push_back(line);
  }
  return lines;
}

// No limit is written as "max" or as -1.
void tighten_by(const Path& group, GroupLimits& limits) {
  for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(group / name) >> bytes && bytes > 0) {
      limits.memory = std::min(limits.memory, bytes);
    }
  }
  double quota = 0;
  double period = 0;
  const bool has_quota = std::ifstream(group / "cpu.max") >> quota >> period ||
                         (std::ifstream(group / "cpu.cfs_quota_us") >> quota &&
                          std::ifstream(group / "cpu.cfs_period_us") >> period);
  if (has_quota && quota > 0 && period > 0) {
    limits.cores = std::min(limits.cores, quota / period);
  }
}

/// `fields` are those of a line of mountinfo, which ends with the type, the source and the options.
bool mounts(const std::vector<std::string>& fields, const std::string& controllers) {
  if (fields.size() < 10 || fields.end()[-3] != (controllers.empty() ? "cgroup2" : "cgroup")) {
    return false;
  }
  return controllers.empty() ||
         std::ranges::count(split(fields.back(), ','), split(controllers, ',').front()) > 0;
}

}  // namespace

GroupLimits control_group_limits(const Path& root) {
  GroupLimits limits;
  std::vector<std::vector<std::string>> mount_table;
  for (const std::string& line : lines_of(root / "proc/self/mountinfo")) {
    mount_table.push_back(split(line, ' '));
  }
  // Each line is NUMBER:CONTROLLERS:PATH, with no controllers for version 2.
  for (const std::string& line : lines_of(root / "proc/self/cgroup")) {
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    for (const std::vector<std::string>& fields : mount_table) {
      if (!mounts(fields, line.substr(first, second - first))) {
        continue;
      }
      // A container may see only the part of the tree below the group in the fourth field.
      Path group = root / Path(fields[4]).relative_path();
      tighten_by(group, limits);
      for (const Path& name : Path(line.substr(second + 1)).lexically_relative(fields[3])) {
        tighten_by(group /= name, limits);
      }
    }
  }
  return limits;
}

const GroupLimits& own_group_limits() {
  static const GroupLimits limits = control_group_limits("/");
  return limits;
}

}  // namespace cachechain
