#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "cachechain/models/delays.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// Draws one kind of delay. Boost's distributions, unlike the standard ones, are the same
/// everywhere.
class DelaySampler {
 public:
  explicit DelaySampler(const Delay& delay) : mean_(1 / delay.rate.value()), law_(delay.law) {}

  double operator()(Stream& stream) const {
    if (mean_ == 0) {
      return 0;
    }
    return mean_ * (law_.kind == DelayLaw::Kind::exponential
                        ? boost::random::exponential_distribution<double>()(stream)
                        : shaped(stream));
  }

 private:
  /// With mean 1.
  double shaped(Stream& stream) const;

  double mean_;
  DelayLaw law_;
};

}  // namespace cachechain
