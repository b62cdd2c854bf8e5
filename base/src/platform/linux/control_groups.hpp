#pragma once

#include <cmath>
#include <filesystem>

namespace cachechain {

/// The tightest limits of this process's control groups and those above them; infinite for none.
struct GroupLimits {
  double memory = HUGE_VAL;
  /// The CPU quota, which need not be whole.
  double cores = HUGE_VAL;
};

/// For versions 1 and 2, wherever they are mounted. All paths are taken from `root`.
GroupLimits control_group_limits(const std::filesystem::path& root);

/// Those of the real file system, read on the first call.
const GroupLimits& own_group_limits();

}  // namespace cachechain
