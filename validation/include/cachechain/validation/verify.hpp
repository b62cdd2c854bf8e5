#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "cachechain/models/vod_system.hpp"
#include "cachechain/montecarlo/estimate.hpp"

namespace cachechain {

struct VerifyOptions {
  std::uint64_t seed = 1;
  /// Per replication. Left out, a pilot run chooses enough for the resolution.
  std::optional<std::uint64_t> requests;
  std::optional<std::uint64_t> warmup;
  std::optional<std::uint64_t> replications;
  /// Of the intervals that are shown. The verdict does not use it.
  double confidence = 0.95;
  /// The chance that right simulators fail, over all checks together.
  double false_alarm = 0.001;
  /// A pass must have been able to catch an error of this size; relative for times and lengths.
  double resolution = 0.01;
  /// For the exact side. Its `threads`, `progress`, `stop` and `max_memory` serve the simulators
  /// too.
  SolveOptions solve;
};

enum class Verdict { pass, fail, inconclusive };

std::string_view name_of(Verdict verdict);

/// `Check::against` for a check beside the approximation.
inline constexpr std::string_view against_approximation = "approximation";

/// One simulated number against its exact value.
struct Check {
  std::string engine;
  std::string metric;
  /// How the checked system differs from the one asked about; empty if it does not.
  std::string variant;
  /// Which runs were taken, where they end in different closed classes; else empty.
  std::string runs;
  /// The statistical test, as docs/methods.md names it.
  std::string test;
  double exact = 0;
  double value = 0;
  double standard_error = 0;
  double p_value = 1;
  /// The smallest error that would have been caught 19 times in 20, relative for times and
  /// lengths. None for a check of where the runs end, or against the approximation.
  std::optional<double> detectable;
  bool pass = true;
  /// Where no exact value is known: the other engine or `against_approximation`, whose value
  /// `exact` then is. Else empty.
  std::string against;
};

struct Verification {
  /// One system, solved and simulated.
  struct Part {
    std::string variant;
    /// None for a system that cannot be solved.
    std::optional<Solution> exact;
    std::vector<Estimate> estimates;
  };

  Verdict verdict = Verdict::inconclusive;
  /// The verdict in a sentence or two.
  std::string reason;
  /// False where only variants of the system could be checked.
  bool direct = true;
  /// The largest of the checks' `detectable`.
  double detectable = 0;
  std::vector<Check> checks;
  /// The system itself comes first.
  std::vector<Part> parts;
  /// The reason, for a front that spells options in its own way.
  Message explanation;
  /// For a system that is too large to solve: the approximation that the simulators were set
  /// beside.
  std::optional<Solution> approximation;
};

/// Checks every simulator that applies against the exact answer.
Verification verify(const CacheSystem& system, const VerifyOptions& options = {});
Verification verify(const VodSystem& system, const VerifyOptions& options = {});
Verification verify(const NetworkSystem& system, const VerifyOptions& options = {});

}  // namespace cachechain
