#pragma once

#include <optional>
#include <string>

#include "models/traffic/traffic.hpp"
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// Whether any request for this traffic can ever hit in the cache.
bool can_hit(const Traffic& traffic, const Cache& cache);

/// One cache's table under fitted traffic, with its misses by class. Its times count the requests
/// that reach it. The cache must be one that can hit. Throws Refused if it has no approximation.
FittedTable table_under_traffic(const Traffic& traffic, const Cache& cache);

}  // namespace cachechain
