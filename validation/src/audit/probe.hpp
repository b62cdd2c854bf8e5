#pragma once

#include <vector>

#include "cachechain/validation/audit.hpp"
#include "validation/audit/prediction.hpp"

namespace cachechain {

constexpr std::uint64_t usual_audit_requests = 50'000;

/// One scenario of a statistical audit, with what the simulator should answer and what it did.
struct Probe {
  /// Its place among the audit's, which chooses its seeds and traces.
  std::size_t number = 0;
  CacheSystem system;
  Prediction truth;
  RunBehaviour behaviour;
  std::vector<Reading> readings;
  std::vector<double> values;
  double rounding = 0;

  /// Empty unless the simulator is handed its requests.
  std::vector<Content> trace(const AuditOptions& options, std::uint64_t run) const;
  /// With the seed of that run. Throws NoAnswer for an answer that is no usable number.
  Reading ask(const Simulator& simulator, const AuditOptions& options, std::uint64_t run,
              const std::vector<Content>& requests) const;

  /// The standard deviation of a right run of so many requests.
  double deviation(double requests) const;
  /// The same, in the least steps that the printed answer can take.
  double steps_of_spread(double requests) const;
};

}  // namespace cachechain
