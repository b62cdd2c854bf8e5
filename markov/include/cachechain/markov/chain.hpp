#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "cachechain/models/vod_system.hpp"

namespace cachechain {

struct ChainOptions {
  /// Its `fractions`, `tolerance`, `max_states`, `progress`, `stop` and `max_memory` apply.
  SolveOptions solve;
  /// Show what the system's start reaches, and the limit from there, instead of every full state.
  bool from_start = false;
  /// Treat states that differ by swapping identical caches as one.
  bool merge_mirrors = true;
  /// Also give this power of the transition matrix.
  std::optional<std::uint64_t> power;
  /// Also give the distribution after this many steps from the start.
  std::optional<std::uint64_t> after;
  /// Treat states that differ by swapping equally popular contents as one.
  bool merge_contents = false;
  /// For a continuous-time chain: also give the distribution at this time, in `after`.
  std::optional<Number> at;
  /// Also give the probability of reaching some states, and the mean time to. This is shown the
  /// labels, and gives the places of those states.
  std::function<std::vector<std::size_t>(const std::vector<std::string>&)> hitting;
};

/// A Markov chain laid out for reading. States are places in `labels`.
struct ChainReport {
  struct Entry {
    double value = 0;
    /// Empty unless the arithmetic was rational.
    std::string fraction;
  };
  struct Transition {
    std::size_t from = 0;
    std::size_t to = 0;
    Entry weight;
  };
  struct Class {
    std::vector<std::size_t> states;
    std::size_t period = 1;
    /// In the order of `states`.
    std::vector<Entry> stationary;
    /// A proved bound on the error of each entry.
    double stationary_error = 0;
    Named<Value> metrics;
  };
  /// What a step in each state (a unit of time, if continuous) adds to a count on average.
  struct Reward {
    std::string name;
    std::vector<double> values;
  };

  /// A metric is the long-run mean of a reward, divided by that of `per` unless that is empty.
  struct MetricRule {
    std::string name;
    std::string reward;
    std::string per;
  };

  /// By state: the probability of ever reaching one of the `targets`, and the mean time to.
  struct Hitting {
    std::vector<std::size_t> targets;
    std::vector<Entry> probability;
    /// Infinite wherever the probability is below 1.
    std::vector<Entry> time;
    /// Proved bounds: on each probability, and on each time as a share of it.
    double probability_error = 0;
    double time_relative_error = 0;
  };

  /// The matrix is a generator: rates, with rows that sum to 0.
  bool continuous = false;
  std::vector<std::string> labels;
  /// The entries other than zero, row by row.
  std::vector<Transition> transitions;
  /// The closed classes.
  std::vector<Class> classes;
  std::vector<std::size_t> transient;
  Named<Reward> rewards;
  /// Distributions over all states, empty without a start.
  std::vector<Entry> start;
  std::vector<Entry> limit;
  double limit_error = 0;
  /// Empty unless asked for.
  std::vector<Entry> after;
  std::vector<Transition> power;
  std::vector<std::string> notes;
  Named<MetricRule> metric_rules;
  /// A proved bound on the error of each entry of `after`.
  double after_error = 0;
  std::optional<Hitting> hitting;
  /// States that differ by swapping identical caches are one.
  bool merged_mirrors = false;
  /// The notes, for a front that spells options in its own way.
  std::vector<Message> messages;
  /// For each of the `transitions`, the requests or events that cause it, as "A, B". Empty for a
  /// user's matrix, and beyond 200 states.
  std::vector<std::string> causes;

  bool irreducible() const { return classes.size() == 1 && transient.empty(); }
};

/// A user's own transition matrix (rows sum to 1) or generator (rows sum to 0).
struct Matrix {
  struct Cell {
    std::size_t row = 0;
    std::size_t column = 0;
    Number value;
  };

  /// One per state.
  std::vector<std::string> labels;
  /// Zeros may be left out.
  std::vector<Cell> cells;
  std::optional<std::size_t> start;
  /// Where each row was read, as "chain.csv, line 3", for complaints. May be empty.
  std::vector<std::string> sources;
};

ChainReport describe_chain(const CacheSystem& system, const ChainOptions& options = {});
/// From an empty proxy.
ChainReport describe_chain(const VodSystem& system, const ChainOptions& options = {});
/// From empty caches.
ChainReport describe_chain(const NetworkSystem& system, const ChainOptions& options = {});
/// Rows in percent, or off only by rounding, are renormalised with a note; others are refused.
ChainReport describe_chain(const Matrix& matrix, const ChainOptions& options = {});

}  // namespace cachechain
