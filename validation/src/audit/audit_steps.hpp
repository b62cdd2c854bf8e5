#pragma once

#include <cmath>
#include <vector>

#include "cachechain/validation/audit.hpp"
#include "montecarlo/stream.hpp"
#include "src/audit/run_log.hpp"

namespace cachechain {

/// No scenario has an answer to judge by. It is its own type so that it is not confused with what
/// the simulator throws.
class NoScenario : public Refused {
 public:
  using Refused::Refused;
};

constexpr std::uint64_t usual_audit_requests = 50'000;

/// What every step of a simulator's audit works with.
struct AuditCall {
  const CacheSystem& base;
  const Simulator& simulator;
  const AuditOptions& options;
  RunLog& log;

  bool is_told_length() const { return options.varied.requests || options.trace; }
  bool knows_length() const { return is_told_length() || options.requests; }
  /// The capacities to try: the base system's and, if the simulator can be told one, those of
  /// `usual` that the scope allows.
  std::vector<std::size_t> capacities(std::vector<std::size_t> usual) const;
  /// The capacity nearest to this one that can be tried.
  std::size_t allowed(std::size_t capacity) const;

  /// The verdict and its reason, from statistical checks.
  std::pair<Verdict, Message> verdict_on(const std::vector<Check>& checks) const;
  [[noreturn]] void refuse_for_want_of_scenarios() const;

  RunSize size_of(const AuditRun& run) const;
  /// None, and an entry in the log, if the run gave no usable number.
  std::optional<Reading> ask(const AuditRun& run) const;
};

/// A verdict, and the search for its fault if it is a failure.
struct Judgement {
  Audit audit;
  std::function<void(Audit&)> diagnose = [](Audit& /*nothing to add*/) {};
};

/// Judges the mean and the spread of many runs in each small scenario, and then, `with_sizes`, one
/// run in each large one. Throws NoScenario.
Judgement audit_statistically(const AuditCall& call, bool with_sizes);
/// For a simulator that is handed its requests and has nothing random left to do.
Judgement audit_exactly(const AuditCall& call);

/// A scenario's runs have their own streams.
inline Streams audit_streams(const AuditOptions& options, std::size_t scenario, std::uint64_t run) {
  return {options.seed, std::uint64_t{scenario} << 32 | run, StreamFamily::audit};
}
inline std::uint64_t seed_from(const Streams& streams) {
  return 1 + streams(Purpose::start).below(0x7FFFFFFE);
}

/// How a program rounds, judged from all that it printed: "0.5" may be 0.500000 without its zeros.
class PrintedPrecision {
 public:
  void add(const Reading& reading);
  /// The most that the reading can be from the value that was printed.
  double rounding_of(const Reading& reading) const;

 private:
  double finest_ = HUGE_VAL;
  /// The smallest unit of a last digit, as a share of the unit of that reading's first digit.
  double finest_relative_ = HUGE_VAL;
};

}  // namespace cachechain
