#pragma once

#include <vector>

#include "cachechain/models/delays.hpp"

namespace cachechain {

/// A request's way through one cache.
struct Route {
  double delivered = 1;
  double lost = 0;
  /// The cache must first fetch the content.
  bool fetches = false;
};

/// The fate of one request that no other helps, followed forward in time.
class RequestPath {
 public:
  /// The request takes every route or, with `takes_one`, one that is chosen uniformly.
  RequestPath(const Delays& delays, std::vector<Route> routes, bool takes_one = false);

  /// What is known at one time t, with F the distribution of the time to completion.
  struct Point {
    /// ∫₀ᵗ F and ∫₀ᵗ (1 − F).
    double done_time = 0;
    double waiting_time = 0;
    /// P(the alternative server has answered by t).
    double by_fallback = 0;
  };

  /// Times must not decrease from call to call, and should grow by at most a factor of 2.
  Point advance_to(double t);
  bool has_timer() const { return alpha_ > 0; }

 private:
  /// The logarithm of P(no cache's reply has come by t), if no timer cancelled them.
  double log_unanswered(double t) const;
  void advance_within(double from, double to, double end);

  double mu_;
  double theta_;
  double alpha_;
  double gamma_;
  std::vector<Route> routes_;
  bool takes_one_;
  double now_ = 0;
  /// P(waiting for the alternative server now).
  double at_fallback_ = 0;
  Point point_;
};

}  // namespace cachechain
