#pragma once

#include <memory>
#include <vector>

#include "cachechain/base/results.hpp"
#include "markov/chain/elimination.hpp"
#include "markov/chain/rows.hpp"

namespace cachechain {

/// A number and a proved bound on its error.
struct Bounded {
  double value = 0;
  double error = 0;
};

/// Iterative solvers on a stored chain. Each aims at a `target` and returns the bound that it
/// proved, which may be larger; docs/methods.md derives the bounds.
class StoredIteration {
 public:
  /// `rows`, which must outlive this, has no diagonal. A target past the last row is an exit.
  explicit StoredIteration(const Rows<double>& rows);
  ~StoredIteration();
  StoredIteration(const StoredIteration&) = delete;
  StoredIteration& operator=(const StoredIteration&) = delete;

  /// The long-run mean of a reward on an irreducible chain.
  Bounded mean(const std::vector<double>& reward, double target) const;
  /// The same more roughly, with the h of Poisson's equation Q h = mean − reward.
  std::pair<Bounded, std::vector<double>> mean_and_potential(const std::vector<double>& reward,
                                                             double target) const;

  /// The stationary distribution of an irreducible chain.
  Distribution<double> stationary(double target) const;
  /// With which probability the chain takes each exit, from `start` on its states and exits.
  Distribution<double> exits(const std::vector<double>& start, std::size_t count,
                             double target) const;

  /// From each state, the reward gathered until an exit.
  struct Totals {
    std::vector<double> values;
    /// A bound for every entry.
    double error = 0;
  };
  Totals total_until_exit(const std::vector<double>& reward, double target) const;

 private:
  class Matrices;
  std::unique_ptr<Matrices> matrices_;
};

}  // namespace cachechain
