#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/rational.hpp"
#include "base/sum.hpp"
#include "markov/chain/state_table.hpp"
#include "models/cache_state.hpp"

namespace cachechain {

/// What a model reports about one state.
template <class Scalar>
struct Expansion {
  /// A move and its probability or rate. Moves to the same state add up. Gives the number of that
  /// state, if the move is kept.
  std::function<std::optional<StateId>(const State&, const Scalar&)> move;
  /// No move is kept, so none need be worked out.
  bool rewards_only = false;
  /// The state is visited only to estimate the chain's size, and does not become its next row.
  bool is_sample = false;
  /// The mean of each reward per step or unit of time; all 0 on entry.
  std::vector<Sum<Scalar>> rewards;
  /// What causes the moves at hand; none unless that is wanted.
  std::optional<std::string> cause;

  /// The moves that follow are caused by `name()`.
  template <class Name>
  void because(Name name) {
    if (cause) {
      cause = name();
    }
  }
};

struct StateCount {
  double count = 0;
  /// False if the counting gave up, so that there are more.
  bool is_whole = false;
};

/// A metric is the long-run mean of a reward, or a ratio of two such means.
struct MetricRule {
  std::string name;
  std::size_t reward = 0;
  std::optional<std::size_t> per;
};

/// What describes a chain whatever its arithmetic.
struct ModelOutline {
  bool continuous = false;
  /// States that differ by swapping identical caches are one.
  bool merges_mirrors = false;
  std::vector<std::string> rewards;
  std::vector<MetricRule> metrics;
  std::function<std::string(const State&)> label;
  /// The state that a simulator's snapshot stands for; none if it cannot be one.
  std::function<std::optional<State>(const Snapshot&)> state_of;
  /// What to suggest when the chain is too large.
  Message remedy = "simulate instead";
  /// A rough count of the states, for showing progress; 0 if there is none.
  double expected_states = 0;
  /// Counts the states that the seeds reach without building the chain, for about a second or until
  /// they are over `enough`. May be empty.
  std::function<StateCount(double enough)> census;
  /// The operations done so far, for a model whose moves vary widely in cost. May be empty.
  std::function<double()> work;
  /// The most that a double is off by, as a share of itself, when the model hands it over as a
  /// move, a start or a term of a reward. Every proved bound rests on this.
  double rounding = 0;

  /// The cost of `moves` moves plus the `work` so far, in units of one cheap move.
  double effort(double moves) const { return moves + (work ? work() / 1e4 : 0); }

  /// Adds a reward whose mean is a metric of the same name.
  void add_metric(const std::string& name) {
    metrics.push_back({.name = name, .reward = rewards.size()});
    rewards.push_back(name);
  }
};

/// All that the builder needs from a system.
template <class Scalar>
struct Model : ModelOutline {
  using Seed = std::function<void(const State&, const Scalar&)>;

  /// Gives the states to search from, each with the probability of starting there (may be 0).
  std::function<void(const Seed&)> seeds;
  std::function<void(const State&, Expansion<Scalar>&)> expand;
};

/// One model in both arithmetics. `exact` refuses where the input is irrational.
struct ModelPair {
  std::function<Model<double>()> real;
  std::function<Model<Rational>()> exact;
};

/// The pair from `make`, a generic lambda whose argument's type is the arithmetic.
template <class Make>
ModelPair model_pair(const Make& make) {
  return {.real = [make] { return make(0.0); }, .exact = [make] { return make(Rational()); }};
}

}  // namespace cachechain
