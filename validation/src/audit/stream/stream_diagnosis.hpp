#pragma once

#include "src/audit/stream/stream_cases.hpp"

namespace cachechain {

/// The known deterministic policies that give every answer, the plainest first.
std::vector<Policy> deterministic_policies_fitting(const std::vector<StreamCase>& cases);

struct RandomFit {
  Policy policy = Policy::random;
  /// How closely its parameter is known, if other values fit too.
  std::string doubt;
};

/// The known random policy that fits the short cases, or `thoroughly` all. They must include the
/// chance cases.
std::optional<RandomFit> random_policy_fitting(const std::vector<StreamCase>& cases,
                                               bool thoroughly);

/// A fault that leaves the policy as it is, or changes it only from some capacity on. `checks` are
/// those of the cases against it; with no policy, any of the typical ones may be meant.
std::optional<std::string> flaw_in(std::optional<Policy> policy,
                                   const std::vector<StreamCase>& cases,
                                   const std::vector<Check>& checks);

/// If the answers prove that the cache holds more than its capacity, or what it was never given.
std::optional<std::string> excess_in(const std::vector<StreamCase>& cases);

}  // namespace cachechain
