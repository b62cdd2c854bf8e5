#pragma once

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// `fit_times` for a request with traffic. The result's misses are those of each class's contents
/// that fit in the cache. Fixed timers need a table of one stage, and throw Refused if they make
/// two timers run behind a lossy channel.
FittedTable fit_to_traffic(const StageTable& table, const TableRequest& request);

/// The table's loads and misses at the times that it has.
FittedTable measured_under_traffic(const StageTable& table, const TableRequest& request);

/// The same for a table of one stage whose list never overflows, whatever the request's capacity.
FittedTable without_overflow(StageTable table, const TableRequest& request);

}  // namespace cachechain
