#pragma once

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/lognormal_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cstdint>
#include "cachechain/models/delays.hpp"

namespace cachechain {

/// Random numbers that are the same in every run, so that an approximation which samples is
/// repeatable. Boost's distributions are the same with every compiler, and the standard's are not.
class FixedDraws {
 public:
  explicit FixedDraws(std::uint64_t stream = 0) : bits_(stream) {}

  /// From 0 to below 1.
  double uniform() { return static_cast<std::int64_t>(bits_() >> 11) * 0x1p-53; }
  /// With mean 1.
  double exponential() { return boost::random::exponential_distribution<>()(bits_); }
  /// With mean 1.
  double gamma(double shape) {
    return boost::random::gamma_distribution<>(shape, 1 / shape)(bits_);
  }

  /// With mean 1.
  double of_law(const DelayLaw& law) {
    switch (law.kind) {
      case DelayLaw::Kind::fixed:
        return 1;
      case DelayLaw::Kind::uniform:
        return 2 * uniform();
      case DelayLaw::Kind::erlang:
        return gamma(law.shape);
      case DelayLaw::Kind::lognormal:
        return boost::random::lognormal_distribution<>(-law.shape * law.shape / 2,
                                                       law.shape)(bits_);
      default:
        return exponential();
    }
  }

  double poisson(double mean) {
    return boost::random::poisson_distribution<std::int64_t>(mean)(bits_);
  }

 private:
  boost::random::mt19937_64 bits_;
};

}  // namespace cachechain
