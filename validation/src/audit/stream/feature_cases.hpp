#pragma once

#include "cachechain/validation/cache_audit.hpp"
#include "src/audit/run_log.hpp"

namespace cachechain {

/// The largest capacity in bytes that is also filled with contents of one byte each.
constexpr std::size_t most_unit_bytes = 10'000;

/// One stream with sizes, operations or times, and what the cache under audit answered.
struct FeatureCase {
  /// What it tests, as "sizes" or "deletes and expiry".
  std::string subject;
  std::size_t capacity = 0;
  /// Its ids are from 1 to this.
  std::size_t contents = 0;
  std::vector<StreamEvent> events;
  std::uint64_t seed = 0;
  /// One for each read.
  std::vector<std::uint8_t> hits;

  std::string label() const;
  RunSize size() const;
};

/// Streams for each feature alone, so that a failure points to one, and then for all together.
std::vector<FeatureCase> feature_cases(const CacheAuditOptions& options);

}  // namespace cachechain
