#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "cachechain/base/results.hpp"

namespace cachechain {

enum class Method {
  automatic,    ///< The cheapest exact method, and never an approximation.
  chain,        ///< Enumerate the Markov chain.
  formula,      ///< A closed form or an integral.
  approximate,  ///< An approximation, whose error is measured and not bounded.
};

struct SolveOptions {
  Method method = Method::automatic;
  /// Insist on rational arithmetic. Very small chains use it anyway.
  bool fractions = false;
  /// The error to stay within; relative for values above 1.
  double tolerance = 1e-10;
  std::uint64_t max_states = 50'000'000;
  /// Arithmetic operations, roughly, that an integral or a search may take.
  double max_work = 2e11;
  /// 0 is every core. The numbers do not depend on it.
  std::size_t threads = 0;
  /// Report every closed class instead of the one answer from the system's start.
  bool all_starts = false;
  /// Add a table of each content's hit probabilities.
  bool per_content = false;
  /// For a network: add a table of each router's counts per request.
  bool per_node = false;
  /// Answer for the request that follows this many, instead of for the long run.
  std::optional<std::uint64_t> after;
  Progress progress;
  /// Once it asks, the call throws Stopped.
  std::stop_token stop;
  /// Work that needs more bytes is refused. By default three quarters of what there is.
  std::optional<double> max_memory;
};

/// A metric computed without sampling.
struct Value {
  std::string name;
  double value = 0;
  /// The most that `value` is off by: proved for chains, estimated for integrals. None for an
  /// approximation, whose error is unknown.
  std::optional<double> error;
  /// As "164003/545600"; empty unless the arithmetic was rational.
  std::string fraction;
};

/// A set of states that the chain never leaves, and the long run inside it.
struct ClosedClass {
  std::size_t size = 0;
  std::size_t period = 1;
  /// Labels, of the first 1,000 at most.
  std::vector<std::string> states;
  /// With `all_starts`: the starts that may lead here, the first 1,000 at most.
  std::vector<std::string> starts;
  /// Of ending here from the system's start.
  std::optional<Value> probability;
  Named<Value> metrics;
};

/// One of a policy's lists, as the approximation sees it.
struct CharacteristicTime {
  /// Counted from 1, as in the metric `cache_hit_1`.
  std::size_t cache = 1;
  /// "cache" for a policy with one list.
  std::string list;
  /// The mean number of contents in it, or of ids in a ghost list.
  double length = 0;
  /// How many of the user's requests it takes a content to pass through the list, if it is not
  /// requested. It is infinite for a ghost list that never overflows.
  double time = 0;
};

struct Solution {
  /// "chain", "formula" or "approximate".
  std::string method;
  bool exact = true;
  /// The size of the chain that was solved, after merging.
  std::optional<std::uint64_t> states;
  /// Whether another start would give another answer; none where that is not known.
  std::optional<bool> depends_on_start;
  /// With `all_starts`, only those that every class shares.
  Named<Value> metrics;
  /// With `all_starts`, or when the system's start may end in several.
  std::vector<ClosedClass> classes;
  /// n times the variance of the user miss measured over n requests, as n grows.
  std::optional<double> asymptotic_variance;
  Named<Table> tables;
  std::vector<std::string> notes;
  /// The metrics are of the request that follows this many, and not of the long run.
  std::optional<std::uint64_t> after;
  /// An approximation whose assumptions this system is known to break. A note says how.
  bool outside_assumptions = false;
  /// Another start could be given, and `depends_on_start` could not be settled.
  bool may_depend_on_start = false;
  /// The chain's states, and so its classes, stand for all that differ by swapping equally popular
  /// contents.
  bool merged_contents = false;
  /// For an approximation: the largest error in the first metric that has been measured on systems
  /// of this kind. None outside them.
  std::optional<double> measured_error;
  /// `states` counts as one those that differ by swapping identical caches.
  bool merged_mirrors = false;
  /// For an approximation: the same as `measured_error`, for each metric whose error is known.
  std::map<std::string, double> measured_errors;
  /// For an approximation of parallel caches: the lists of each that replaces its contents.
  std::vector<CharacteristicTime> characteristic_times;
  /// For an answer from a fitted model. `measured_error` is then this gap, even where the model is
  /// solved exactly, and `measured_errors` has the error of solving it.
  std::optional<TraceGap> trace_gap;
};

}  // namespace cachechain
