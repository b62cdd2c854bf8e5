#pragma once

#include "src/audit/audit_steps.hpp"

namespace cachechain {

/// One run in each large scenario and a long one, with false alarms of `level` in all. It adds
/// their checks, and fails the result or says what they could show. `requests` is a run's length
/// where the simulator cannot be told one.
void check_sizes(const AuditCall& call, double requests, double level, Audit& result);

/// For want of small scenarios with exact answers, one very long run in each of the others, and
/// then the same as `check_sizes`. It gives the verdict. Throws NoScenario.
Audit audit_by_long_runs(const AuditCall& call);

}  // namespace cachechain
