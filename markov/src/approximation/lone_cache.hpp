#pragma once

#include <optional>
#include <string>

#include "cachechain/models/cache_system.hpp"
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// One cache without loss, approximated by its policy's table of stages.
struct LoneCache {
  /// Its nodes are those of `fitted`.
  CompressedCatalogue catalogue;
  FittedTable fitted;
};

/// Why the policy has no approximation, as a clause that follows its name. None if it has one.
std::optional<std::string> why_no_table(Policy policy);

/// The cache's policy must have a table, and its capacity must be from 1 to below the number of
/// requested contents. Its delivery is ignored. The popularity remembers recent answers.
LoneCache approximate_alone(const Popularity& popularity, const Cache& cache);

}  // namespace cachechain
