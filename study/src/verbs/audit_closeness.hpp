#pragma once

#include <functional>

#include "cachechain/validation/audit.hpp"
#include "formats/output/json_fwd.hpp"

namespace cachechain {

/// How far a program that failed its audit is from the policy, which tells an approximation of that
/// policy from a broken one.
struct Closeness {
  /// The check of a ratio or a mean in which the program is furthest off.
  Check furthest;
  /// A value of `--within` that allows for that.
  double within = 0;
  /// The verdict under that value; none if it was not tried.
  std::optional<Verdict> verdict;

  Message message() const;
  Json json() const;
};

/// Runs the audit again with this `--within`.
using AuditWithin = std::function<Audit(double within)>;

/// None if the program gave no ratio to compare. A cache's failed audit holds only its first wrong
/// answers, so its ratios come from the streams that `--within` uses.
std::optional<Closeness> closeness_of_cache(const AuditWithin& audit_within);
std::optional<Closeness> closeness_of_simulator(const Audit& failed, const std::string& metric,
                                                const AuditWithin& audit_within);

}  // namespace cachechain
