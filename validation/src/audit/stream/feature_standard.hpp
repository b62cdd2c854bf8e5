#pragma once

#include "src/audit/stream/feature_cases.hpp"

namespace cachechain {

/// The place among the reads of the first answer that is not the claimed cache's.
std::optional<std::size_t> first_wrong_read(const FeatureCase& one, const CacheAuditOptions& claim);

/// The known fault of sizes, writes, deletes or expiry that gives every answer, if there is one.
std::optional<std::string> feature_fault_in(const std::vector<FeatureCase>& cases,
                                            const CacheAuditOptions& claim);

}  // namespace cachechain
