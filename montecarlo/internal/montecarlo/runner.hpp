#pragma once

#include <vector>

#include "montecarlo/experiment.hpp"

namespace cachechain {

/// The effort that the options ask for, with the experiment's own where they are silent.
Effort effort_for(const Experiment& experiment, const SimulationOptions& options);

/// Runs replications on all threads and keeps their results in order, so that nothing depends on
/// which thread did what.
class Runner {
 public:
  /// The experiment must outlive the runner. Replications are numbered from `first`.
  Runner(const Experiment& experiment, RunOrder order, const SimulationOptions& options,
         std::uint64_t first = 0);

  void run_until(std::uint64_t replications);
  /// Without their details, which are summed as they come.
  const std::vector<Replication>& replications() const { return done_; }
  Estimate estimate() const;
  /// Their mean drift, where the warm-up is a guess and chance does not explain it.
  std::optional<double> drift() const;

 private:
  Interval metric_interval(std::size_t m, Estimate& estimate) const;
  void add_cautions(Estimate& estimate) const;

  const Experiment& experiment_;
  RunOrder order_;
  SimulationOptions options_;
  std::uint64_t first_;
  std::vector<Replication> done_;
  std::vector<double> detail_sums_;
};

/// Runs as many replications as the options ask for, or as their precision needs.
Estimate run_experiment(const Experiment& experiment, const SimulationOptions& options);

}  // namespace cachechain
