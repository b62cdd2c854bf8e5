#pragma once

#include "src/audit/audit_steps.hpp"

namespace cachechain {

/// One trace whose right answer is certain, and what the simulator said.
struct TraceCase {
  CacheSystem system;
  std::vector<Content> trace;
  std::uint64_t seed = 0;
  double expected = 0;
  double reported = 0;
  /// The most that `reported` can be from the value that was printed.
  double rounding = 0;

  AuditRun run() const { return {system, trace.size(), seed, trace}; }
  bool matches(double value) const { return std::abs(reported - value) <= rounding; }
  bool is_right() const { return matches(expected); }
};

/// Short traces on the small scenarios, one for each capacity, a wide one and a long one.
std::vector<TraceCase> trace_cases(const AuditCall& call);

/// Adds to the diagnosis each known fault or convention that gives all the simulator's answers.
void diagnose_by_counts(const CacheSystem& base, const std::string& metric,
                        const std::vector<TraceCase>& cases, Audit& result);

}  // namespace cachechain
