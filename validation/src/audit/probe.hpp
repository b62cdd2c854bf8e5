#pragma once

#include <vector>

#include "src/audit/audit_steps.hpp"
#include "src/statistical_tests.hpp"
#include "validation/audit/prediction.hpp"

namespace cachechain {

/// A right program's variance may be this many times ours: it may spend requests on a warm-up, or
/// count per arriving message.
constexpr double variance_margin = 6;

Measure::Kind kind_of(const std::string& metric);

/// One scenario of a statistical audit, with what the simulator should answer and what it did.
struct Probe {
  /// Its place among the audit's probes, which chooses its seeds and traces.
  std::size_t number = 0;
  CacheSystem system;
  Prediction truth;
  RunBehaviour behaviour;
  std::vector<Reading> readings;
  std::vector<double> values;
  double rounding = 0;
  /// The length of each run: what the simulator is told, what the user declares, or a guess.
  double requests = 0;

  /// Empty unless the simulator is handed its requests.
  std::vector<Content> trace(const AuditOptions& options, std::uint64_t run) const;
  /// With the seed of that run.
  std::optional<Reading> ask(const AuditCall& call, std::uint64_t run,
                             const std::vector<Content>& trace) const;

  /// The standard deviation of a right run, and that of the simulator's.
  double deviation() const;
  double spread() const;
  /// The former, in the least steps that the printed answer can take.
  double steps_of_spread() const;
  /// How far from the prediction the runs of a simulator that has it right may lie on average.
  double allowance(const Prediction& prediction) const;
  Evidence evidence(const std::string& metric, const Prediction& prediction) const;
};

/// Adds to the diagnosis each known fault that contradicts no probe and predicts a failed one.
void diagnose_by_means(const AuditCall& call, const std::vector<Probe>& probes, Audit& result);

}  // namespace cachechain
