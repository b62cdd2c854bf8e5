#pragma once

#include <cmath>
#include <vector>

#include "cachechain/validation/audit.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// No scenario has an answer to judge by. It is its own type so that it is not confused with what
/// the simulator throws.
class NoScenario : public Refused {
 public:
  using Refused::Refused;
};

/// Judges the mean and the spread of many runs in each scenario. Throws NoScenario.
Audit audit_statistically(const CacheSystem& base, const Simulator& simulator,
                          const AuditOptions& options);
/// For a simulator that is handed its requests and has nothing random left to do.
Audit audit_exactly(const CacheSystem& base, const Simulator& simulator,
                    const AuditOptions& options);

/// Whether the requests alone decide what the system does.
bool is_deterministic(const CacheSystem& system);
/// The metric of such a system on these requests. Any other gets this one draw every time.
double value_on(const CacheSystem& system, std::span<const Content> trace,
                const std::string& metric, std::uint32_t draw = 0);

/// A scenario's runs have their own streams.
inline Streams audit_streams(const AuditOptions& options, std::size_t scenario, std::uint64_t run) {
  return {options.seed, std::uint64_t{scenario} << 32 | run, StreamFamily::audit};
}
std::uint64_t seed_from(const Streams& streams);
std::vector<Content> trace_from(const Streams& streams, const Popularity& popularity,
                                std::size_t length);

/// How a program rounds, judged from all that it printed: "0.5" may be 0.500000 without its zeros.
class PrintedPrecision {
 public:
  void add(const Reading& reading);
  /// The most that the reading can be from the value that was printed.
  double rounding_of(const Reading& reading) const;

 private:
  double finest_ = HUGE_VAL;
  /// The same, as a share of the leading digit's worth.
  double finest_relative_ = HUGE_VAL;
};

}  // namespace cachechain
