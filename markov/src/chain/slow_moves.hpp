#pragma once

#include <Eigen/LU>
#include <optional>
#include <vector>

#include "markov/chain/rows.hpp"
#include "src/chain/krylov.hpp"

namespace cachechain {

/// A closed chain seen as groups of states that it seldom leaves (Simon and Ando, 1961). Sweeps
/// cannot feel such rare moves, so the preconditioner solves the small chain of groups directly.
class SlowMoves {
 public:
  /// None unless the chain falls into a few groups that are weakly coupled.
  static std::optional<SlowMoves> of(const Rows<double>& rows);

  /// A potential that is constant on each group and accounts for the group means of `residual`.
  /// `product` gets −Q times it.
  Vector correction(const Vector& residual, Vector& product) const;

 private:
  struct Crossing {
    StateId state;
    StateId to_group;
    double weight;
  };

  std::vector<StateId> group_;
  /// Each state's rough probability within its group.
  Vector share_;
  std::vector<Crossing> crossings_;
  Eigen::PartialPivLU<Eigen::MatrixXd> between_groups_;
};

}  // namespace cachechain
