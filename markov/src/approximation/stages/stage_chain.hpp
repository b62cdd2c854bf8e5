#pragma once

#include <Eigen/Core>

#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// The long run of one content in a table with given times, when its requests are a Poisson stream.
///
/// The content is watched whenever its timer starts or it leaves, which gives a Markov chain. State
/// 0 is "out", and state s + 1 is stage s.
class StageChain {
 public:
  /// The table must outlive the chain. Its times may change between calls of `solve`.
  explicit StageChain(const StageTable& table, FetchTimes fetches = {});

  /// For a content with the request probability q, in that size group. The other members then
  /// describe that content.
  void solve(double q, std::size_t group = 0);

  double share_in_list(std::size_t list) const { return list_shares_[list]; }

  /// The share of the content's requests on which the policy acts while it is in the list. In a
  /// ghost list that is less than `share_in_list`, if fetches take time.
  double share_acted_on(std::size_t list) const { return acted_shares_[list]; }
  /// For each request for the content: how often the list's time ends and takes it to another.
  double departures_from(std::size_t list) const;
  double miss() const { return miss_; }
  double relaxation_time() const;

 private:
  void add_moves_from(int stage);
  void add_moves_from_ghost(int stage);
  void find_visits();

  const StageTable& table_;
  FetchTimes fetches_;
  double q_ = 0;
  Eigen::MatrixXd moves_;
  Eigen::MatrixXd reduced_;
  /// By state: the mean length of a visit and the visits' rate, with 1 / q as the unit of time.
  Eigen::VectorXd stays_;
  Eigen::VectorXd visits_;
  /// By state, the probability that a visit ends with such a departure.
  Eigen::VectorXd departing_;
  std::vector<double> list_shares_;
  std::vector<double> acted_shares_;
  double miss_ = 0;
};

}  // namespace cachechain
