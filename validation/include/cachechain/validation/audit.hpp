#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "cachechain/base/program_errors.hpp"
#include "cachechain/models/requests.hpp"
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

/// A line of a stream that tests sizes, writes, deletes or expiry.
struct StreamEvent {
  /// In seconds on a simulated clock, which starts at 0 and never goes back.
  std::uint64_t time = 0;
  Operation operation = Operation::read;
  std::uint64_t id = 0;
  std::uint64_t size = 1;
};

struct Audit;

/// What the audits of simulators and of caches are both told.
struct AuditScope {
  /// No capacity outside these is tried. The largest is 10,000; against a user's own rule 257, or 8
  /// if it is not deterministic.
  std::size_t min_capacity = 1;
  std::optional<std::size_t> max_capacity;
  /// The length of the run that looks for faults that come late: 1,200,000 by default, 0 for none.
  std::optional<std::uint64_t> long_run;
  /// Passes ratios that are this close to the policy's, for approximations of it.
  std::optional<double> within;
  /// Seconds for naming a fault. By default as long as the audit took, and at least 1.
  std::optional<double> diagnosis_time;
  /// Gets a failed result before its fault is looked for.
  std::function<void(const Audit&)> on_failure;
};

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
  AuditScope scope;
  /// Makes more runs than `replications` while the evidence is open.
  bool sequential = true;
};

struct Audit {
  /// A short trace on which the program gives a wrong answer.
  struct Counterexample {
    CacheSystem system;
    std::vector<Content> trace;
    /// For a stream, the last request's answer: 1 for a hit.
    double expected = 0;
    double reported = 0;
    /// The trace as the program got it.
    std::vector<std::uint64_t> ids;
    /// The same with times, operations and sizes, if it takes those to show the fault.
    std::vector<StreamEvent> events;
  };

  struct Range {
    std::uint64_t least = 0;
    std::uint64_t most = 0;
  };
  struct Gap {
    std::string scenario;
    std::string why;
  };
  /// Over the runs that were judged. `requests` is 0 where a run's length is not known.
  struct Coverage {
    Range capacity;
    Range contents;
    Range requests;
    Range caches;
    /// Of the largest id; 0 for a program that is not handed its requests.
    int id_bits = 0;
    std::vector<Gap> not_covered;
  };

  struct Crash {
    std::string scenario;
    std::string message;
    /// The requests that it was handed, for the first five crashes.
    std::vector<std::uint64_t> ids;
  };

  Verdict verdict = Verdict::inconclusive;
  std::string reason;
  /// A check's `variant` names its scenario.
  std::vector<Check> checks;
  /// After a failure: the known faults whose predictions fit every scenario, if any does.
  std::optional<std::string> diagnosis;
  std::optional<Counterexample> counterexample;
  std::vector<std::string> notes;
  Coverage covered;
  /// With any, the verdict is at best inconclusive.
  std::vector<Crash> crashes;
  /// For a cache that claims no policy: the known one that it is.
  std::optional<Policy> identified;
  /// The time for the diagnosis ran out.
  bool search_was_cut_short = false;
  /// The reason and the notes, for a front that spells options in its own way.
  Message explanation;
  std::vector<Message> messages;
};

/// Judges somebody else's simulator of `system` on scenarios that tell faults apart. A
/// ProgramFailed from the simulator is recorded as a crash, unless no scenario is left. Whatever
/// else it throws is passed on.
Audit audit(const CacheSystem& system, const Simulator& simulator,
            const AuditOptions& options = {});

}  // namespace cachechain
