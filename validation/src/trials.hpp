#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cachechain/markov/solve.hpp"
#include "cachechain/validation/verify.hpp"
#include "markov/reference.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// One system's exact answer and the simulators that should agree with it.
struct Trial {
  std::string variant;
  /// Without a reference the simulators are compared with each other. A lone one is not judged.
  std::optional<Reference> reference;
  std::vector<Experiment> experiments;
  /// Set for a trial that is not judged, and is too slow to run as long as the others.
  bool keeps_usual_effort = false;
  /// Without a reference, the simulators are also held to this, within its measured errors.
  std::optional<Solution> approximation;

  bool compares_engines() const { return !reference && experiments.size() > 1; }
  bool is_judged() const { return reference || compares_engines(); }
};

/// Runs the trials of any system with one effort and one false-alarm rate, and gives the verdict.
Verification verify_trials(const std::vector<Trial>& trials, const VerifyOptions& options);

/// If the policy is a user's own rule, says that both sides share it, and lets a failure stand only
/// if the exact answer after the warm-up is the long run's.
Verification with_shared_rule(Verification result, std::optional<Policy> policy,
                              const std::function<Solution(std::uint64_t)>& solve_after);

/// The `solve_after` of a system. Both arguments must outlive it.
template <class System>
auto solver_after(const System& system, const VerifyOptions& options) {
  return [&](std::uint64_t requests) {
    return solve(system,
                 {.tolerance = 1e-7, .max_states = options.solve.max_states, .after = requests});
  };
}

/// The options for the exact side of a verification, which must be exact and from one start.
SolveOptions exact_side(const VerifyOptions& options);

/// The verdict and its reason, from checks that were made at this false-alarm rate in all.
std::pair<Verdict, Message> verdict_on(const std::vector<Check>& checks, double false_alarm,
                                       double resolution, std::string_view reference = "exact");

/// Throws BadInput unless both lie in a range that means something.
void check_verdict_options(double false_alarm, double resolution);

}  // namespace cachechain
