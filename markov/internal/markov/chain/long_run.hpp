#pragma once

#include <vector>

#include "markov/chain/builder.hpp"
#include "markov/chain/classes.hpp"
#include "markov/chain/elimination.hpp"
#include "markov/quantity.hpp"

namespace cachechain {

/// What a chain does in the long run: in each closed class, and from its start.
template <class Scalar>
struct LongRun {
  struct InClass {
    /// Empty if it was not wanted and the means came without it.
    Distribution<Scalar> stationary;
    Named<Value> metrics;
  };

  Classes classes;
  std::vector<InClass> within;
  /// The probability of ending in each class; empty if the chain has no start.
  std::vector<Quantity> absorption;
  /// A bound on the sum of their errors, which may be far below the sum of their bounds.
  double absorption_error = 0;

  /// The classes' metrics, weighted by `absorption`.
  Named<Value> metrics_from_start() const;
  /// Their distributions likewise, over all states.
  Distribution<Scalar> limit() const;
};

/// Solves small classes by elimination, and large ones by iteration with elimination to fall back
/// on. The caller checks the errors against its tolerance.
template <class Scalar>
LongRun<Scalar> long_run(const Chain<Scalar>& chain, const SolveOptions& options,
                         bool with_distributions);

/// Σ probability · value, with its error bound. Each value is off by at most `rounding` of itself.
template <class Scalar>
Quantity mean_under(const Distribution<Scalar>& distribution, const std::vector<Scalar>& values,
                    double rounding);

/// The rounding of the weights alone allows about this much in a distribution over these states.
template <class Scalar>
double least_provable_error(const Rows<Scalar>& rows) {
  return 4 * rows.size() * rows.rounding;
}

/// The metrics from the means of the rewards. A ratio over nothing is left out.
Named<Value> metrics_of(const ModelOutline& outline, const std::vector<Quantity>& means);

}  // namespace cachechain
