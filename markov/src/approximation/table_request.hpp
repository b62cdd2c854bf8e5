#pragma once

#include "cachechain/models/cache_system.hpp"
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// What a table must know of cache k. The catalogue has the contents that fit in it, and must
/// outlive the result.
TableRequest table_request(const CacheSystem& system, std::size_t k,
                           const CompressedCatalogue& catalogue);

/// The largest size in each of cache k's size groups. The last is the largest integer.
std::vector<std::uint64_t> size_group_bounds(const CacheSystem& system, std::size_t k);

}  // namespace cachechain
