#pragma once

#include <cstdint>
#include <span>

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// Sizes and erasure leave gaps in SLRU's segments, and a miss enters the lowest segment whose gap
/// it fits in. So newcomers, and small ones above all, often start high. This moves the table's
/// entries, and with sizes its lengths, towards what the gaps give under these loads. `rooms` are
/// by segment, from the lowest.
void adapt_to_gaps(std::span<const std::int64_t> rooms, const TableRequest& request,
                   std::span<const GroupLoad> loads, StageTable& table);

}  // namespace cachechain
