#pragma once

#include <vector>

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// What a table with given times does under expiry and invalidations.
struct SampledLoads {
  /// Both by size group.
  std::vector<GroupLoad> loads;
  std::vector<AtNodes> misses;
  /// By node, the longest mean time in any group from one entry into the cache to the next.
  AtNodes cycles;
  /// Of the entries that are erased, the share that a fixed timer erases.
  double by_fixed_timer = 0;
};

/// Follows one content of each node on a sampled path, for about so many steps in all. Step n of a
/// node always has the same random numbers, so the result changes little with the times.
SampledLoads sample_loads(const StageTable& table, const TableRequest& request, double steps);

}  // namespace cachechain
