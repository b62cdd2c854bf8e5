#pragma once

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// `fit_times` where entries also expire or are invalidated. Those are more ways out of each stage,
/// and fixed timers leave no Markov chain, so the contents are followed on sampled paths. The first
/// list's length must be that of the whole cache.
FittedTable fit_with_erasure(StageTable table, const TableRequest& request);

/// The same for a cache that never evicts. Its request's total size may be within the capacity.
FittedTable without_eviction(StageTable table, const TableRequest& request);

}  // namespace cachechain
