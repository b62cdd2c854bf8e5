#pragma once

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

// The policies whose times do not follow from their lists' lengths alone, for a request with
// traffic.

FittedTable sieve_under_traffic(const TableRequest& request);
/// `stages` is ARC's table, whose lists are T1, B1, B2 and T2.
FittedTable arc_under_traffic(const StageTable& stages, const TableRequest& request);

}  // namespace cachechain
