#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "cachechain/validation/verify.hpp"

namespace cachechain {

/// One run that the simulator under audit is asked to make.
struct AuditRun {
  const CacheSystem& system;
  std::uint64_t requests = 0;
  /// From 1 to 2^31 − 1.
  std::uint64_t seed = 0;
  /// With `AuditOptions::trace`: the requests to serve, from empty caches, counting every one.
  std::span<const Content> trace;
};

/// A simulator's answer.
struct Reading {
  double value = 0;
  /// The worth of the last digit that was printed; 0 if the value was not rounded.
  double last_digit = 0;
};

using Simulator = std::function<Reading(const AuditRun&)>;

struct AuditOptions {
  /// What the simulator can be told. Only this is varied; the rest stays as in the given system.
  struct Varied {
    bool contents = true;
    bool popularity = true;
    bool capacity = true;
    bool caches = true;
    bool delivery = true;
    /// These count only if the system has delays.
    bool request_rate = true;
    bool channel_rate = true;
    bool origin_rate = true;
    bool timeout_rate = true;
    bool fallback_rate = true;
    bool requests = true;
    bool seed = true;
  };

  /// The metric that the simulator answers with.
  std::string reports = "user_miss";
  Varied varied;
  /// Hand the simulator its requests.
  bool trace = false;
  std::uint64_t seed = 1;
  /// Per run: 50,000 by default. For a simulator that cannot be told, how many it makes, if known.
  std::optional<std::uint64_t> requests;
  std::uint64_t replications = 20;
  double false_alarm = 0.001;
  double resolution = 0.01;
  /// More than 1 calls the simulator from several threads at once; 0 is every core.
  std::size_t threads = 1;
  Progress progress;
  /// Once it asks, the call throws Stopped.
  std::stop_token stop;
  /// Work that needs more bytes is refused. By default three quarters of what there is.
  std::optional<double> max_memory;
};

struct Audit {
  /// A short trace on which a deterministic policy gives a wrong answer.
  struct Counterexample {
    CacheSystem system;
    std::vector<Content> trace;
    double expected = 0;
    double reported = 0;
  };

  Verdict verdict = Verdict::inconclusive;
  std::string reason;
  /// A check's `variant` names its scenario.
  std::vector<Check> checks;
  /// After a failure: the known faults whose predictions fit every scenario, if any does.
  std::optional<std::string> diagnosis;
  std::optional<Counterexample> counterexample;
  std::vector<std::string> notes;
};

/// Judges somebody else's simulator of `system` on scenarios that tell faults apart. Whatever the
/// simulator throws is passed on.
Audit audit(const CacheSystem& system, const Simulator& simulator,
            const AuditOptions& options = {});

}  // namespace cachechain
