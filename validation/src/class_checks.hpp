#pragma once

#include <functional>
#include <vector>

#include "cachechain/validation/verify.hpp"
#include "markov/reference.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// A check that still lacks its level, which depends on how many checks there are.
using OpenCheck = std::function<Check(double level)>;

struct OpenChecks {
  std::vector<OpenCheck> checks;
  /// Runs that ended before they reached a closed class, and so were not judged.
  std::size_t unsettled = 0;
};

/// Sets each run beside the exact value of the class that it ended in, and counts the runs per
/// class. Which checks there are depends on the exact side alone, never on how the runs came out.
OpenChecks checks_for(const Reference& reference, const Experiment& experiment,
                      const std::vector<Replication>& runs);

/// Sets each run of `experiment` beside the run of `other` that has its number.
OpenChecks checks_between(const Experiment& other, const std::vector<Replication>& other_runs,
                          const Experiment& experiment, const std::vector<Replication>& runs);

/// Sets the runs beside each metric of the approximation that has a measured error, and allows for
/// that error.
std::vector<OpenCheck> checks_against(const Solution& approximation, const Experiment& experiment,
                                      const std::vector<Replication>& runs);

}  // namespace cachechain
