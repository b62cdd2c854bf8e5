#pragma once

#include <Eigen/Dense>
#include <vector>

#include <array>
#include "models/traffic/traffic.hpp"
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// Two times with the mean, variance and skewness of a sum of so many exponential ones: the nodes
/// of Gauss and Laguerre's rule. Their weights add up to 1.
std::array<WeightedTime, 2> two_point_law(double mean, double terms);

/// The long run of one content in a table with given times, when its gaps are independent.
///
/// The content is watched just after each of the user's requests. Its state is its stage and the
/// time that is left there, which is either all of it or a point of a grid. A time between two
/// points is shared between them so that its mean is kept.
class RenewalChain {
 public:
  /// What comes of one of the user's requests, on average.
  struct Outcome {
    /// By list: the probability that the request finds its content there, the time that the content
    /// spends there until its next request, and how often it leaves as the list's time ends.
    Eigen::VectorXd found;
    Eigen::VectorXd time;
    Eigen::VectorXd departures;
    /// The probability that the cache holds the content, whether or not the request reaches it.
    double held = 0;
  };

  /// The table's times count the requests that reach the cache, and all other times the user's. A
  /// content that is not requested for `idle` leaves, which needs a delivery of 1. The table must
  /// outlive the chain, and not change.
  RenewalChain(const StageTable& table, double delivery, double idle, int cells);

  Outcome solve(const TrafficClass& content) const;

 private:
  /// One stage's states. Point i of its grid has i cells of time left.
  struct StageStates {
    int fresh = 0;
    /// The state of point 0. It is -1 if a request always leaves the stage with a fresh timer.
    int grid = -1;
    double cell = 0;
    /// The law of the whole time. Its weights add up to 1.
    std::vector<WeightedTime> times;
    /// The time is exponential, so what is left of it is as good as new.
    bool is_memoryless = false;
  };
  class Rows;

  static constexpr int out_state = 0;

  const StageTable& table_;
  double delivery_;
  double idle_;
  int cells_;
  std::vector<StageStates> stages_;
  int states_ = 1;
};

}  // namespace cachechain
