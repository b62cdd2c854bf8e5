#pragma once

#include <string>
#include <vector>

#include "cachechain/validation/audit.hpp"

namespace cachechain {

/// Distinct systems that differ from `base` only in what can be varied, and on which the known
/// faults give different answers.
std::vector<CacheSystem> candidate_scenarios(const CacheSystem& base, const AuditOptions& options);

/// One cache of this size with slow fetches, as nearly as what is fixed allows. None if
/// that rules it out, or leaves it room for everything though it is not the given capacity.
std::optional<CacheSystem> sized_scenario(const CacheSystem& base, const AuditOptions& options,
                                          std::size_t capacity, std::size_t contents);

/// Whether what the caches hold can change the metric, as far as the delays decide that.
bool contents_matter(const CacheSystem& system, const std::string& metric);

/// A trace as programs get it: from 1, since some keep 0 for "none".
std::vector<std::uint64_t> dense_ids(std::span<const Content> trace);

/// What `text` says of each cache: once if that is the same for all, and else with commas between.
std::string per_cache(const CacheSystem& system,
                      const std::function<std::string(const Cache&)>& text);

/// As "N=5 C=3 M=1 p=1", with the rates if there are any.
std::string scenario_label(const CacheSystem& system);

}  // namespace cachechain
