#pragma once

#include <string>
#include <vector>

namespace cachechain {

// Each takes the program's words, of which the first names the job.

/// A simulator to audit: POLICY CAPACITY CACHES DELIVERY POPULARITY REQUESTS SEED SHIFT, where
/// SHIFT is added to its answer.
void act_as_simulator(const std::vector<std::string>& words);
/// A cache to audit by its stream: POLICY CAPACITY SEED.
void act_as_cache(const std::vector<std::string>& words);
/// Prints how many audits of a right program fail, and how many are inconclusive: "simulator" or
/// "cache", POLICY AUDITS FALSE_ALARM.
void count_audit_alarms(const std::vector<std::string>& words);

}  // namespace cachechain
