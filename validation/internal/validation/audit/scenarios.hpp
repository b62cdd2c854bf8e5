#pragma once

#include <string>
#include <vector>

#include "cachechain/validation/audit.hpp"

namespace cachechain {

/// Distinct systems that differ from `base` only in what can be varied, and on which the known
/// faults give different answers. With `larger`, some have caches too big for small slips to hide
/// in.
std::vector<CacheSystem> candidate_scenarios(const CacheSystem& base, const AuditOptions& options,
                                             bool larger);

/// What `text` says of each cache: once if that is the same for all, and else with commas between.
std::string per_cache(const CacheSystem& system,
                      const std::function<std::string(const Cache&)>& text);

/// As "N=5 C=3 M=1 p=1", with the rates if there are any.
std::string scenario_label(const CacheSystem& system);

}  // namespace cachechain
