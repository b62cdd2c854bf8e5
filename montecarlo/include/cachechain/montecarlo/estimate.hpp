#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "cachechain/base/results.hpp"

namespace cachechain {

enum class Engine {
  automatic,   ///< The fastest that applies.
  montecarlo,  ///< Request by request, without a clock.
  eventsim,    ///< Events in continuous time.
};

/// What is left out follows from the system alone, never from the clock.
struct SimulationOptions {
  std::uint64_t seed = 1;
  Engine engine = Engine::automatic;
  /// Measured and discarded requests, per replication.
  std::optional<std::uint64_t> requests;
  std::optional<std::uint64_t> warmup;
  std::optional<std::uint64_t> replications;
  /// Add replications until every interval's half-width is at most this.
  std::optional<double> precision;
  double confidence = 0.95;
  /// 0 is every core. The numbers do not depend on it.
  std::size_t threads = 0;
  Progress progress;
  /// Once it asks, the call throws Stopped.
  std::stop_token stop;
  /// Work that needs more bytes is refused. By default three quarters of what there is.
  std::optional<double> max_memory;
};

/// A metric's mean over independent replications, with its Student's t interval.
struct Interval {
  std::string name;
  double value = 0;
  /// These three are NaN after a single random replication.
  double standard_error = 0;
  double low = 0;
  double high = 0;
  /// One per replication.
  std::vector<double> samples;
};

struct Count {
  std::string name;
  std::uint64_t value = 0;
};

struct Estimate {
  std::string engine;
  std::uint64_t seed = 0;
  std::uint64_t requests = 0;
  std::uint64_t warmup = 0;
  std::uint64_t replications = 0;
  double confidence = 0;
  Named<Interval> metrics;
  /// Totals over the measured part of all replications.
  Named<Count> counts;
  Named<Table> tables;
  std::vector<std::string> notes;
  /// The warm-up may have been too short. A note says why.
  bool may_be_biased = false;
  /// The notes, for a front that spells options in its own way.
  std::vector<Message> messages;
  /// For an estimate from a fitted model. The intervals do not include it.
  std::optional<TraceGap> trace_gap;
  /// Every replication served the same recorded requests, so the intervals show only what the
  /// system leaves to chance.
  bool is_of_trace = false;

  void add_note(const Message& note) {
    notes.push_back(note.text());
    messages.push_back(note);
  }
};

/// The interval for the mean of independent samples.
Interval interval_of(std::string name, std::vector<double> samples, double confidence);

}  // namespace cachechain
