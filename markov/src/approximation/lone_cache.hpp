#pragma once

#include <optional>
#include <string>

#include "cachechain/models/cache_system.hpp"
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// One cache, approximated by its policy's table of stages.
struct LoneCache {
  /// Its nodes are those of `fitted`. It leaves out the contents that are larger than the cache.
  CompressedCatalogue catalogue;
  FittedTable fitted;
  /// The largest size in each size group.
  std::vector<std::uint64_t> group_bounds;

  std::size_t group_of(std::uint64_t size) const;
  const AtNodes& misses_of(std::size_t group) const;
  /// The probability that the cache lacks a content of each term, by its table alone.
  std::vector<double> misses_by_term(const Demand& demand, const ContentTerms& terms) const;
  /// What to add to each of those for the content's own size.
  std::vector<double> shifts_by_size(const Demand& demand, std::span<const double> misses) const;
};

/// Why the policy has no approximation, as a clause that follows its name. None if it has one.
std::optional<std::string> why_no_table(Policy policy);

/// For a policy that has a table, in a cache that cannot hold all the contents.
FittedTable evicting_table(Policy policy, const TableRequest& request);

/// Cache k's policy must have a table, unless the cache has room for all the contents, and some
/// content must fit. Times count the requests that reach it. The popularity remembers recent
/// answers.
LoneCache approximate_alone(const CacheSystem& system, std::size_t k);

}  // namespace cachechain
