#pragma once

#include <array>

#include "cachechain/models/delays.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// A stream that only delays are drawn from. If all are exponential, many are drawn at a time, with
/// the same numbers. An event then need not wait for its delay to learn which event is next, which
/// saves about 5% of a run.
class DelayStream {
 public:
  DelayStream(const Stream& words, bool only_exponential)
      : words_(words), first_(only_exponential ? 0 : ready_.size() - 1) {}

  /// With mean 1.
  double exponential() {
    if (next_ == ready_.size()) [[unlikely]] {
      refill();
    }
    return ready_[next_++];
  }
  /// For the other laws.
  Stream& words() { return words_; }

 private:
  void refill();

  Stream words_;
  std::array<double, 64> ready_{};
  /// The part before this is not used.
  std::size_t first_;
  std::size_t next_ = ready_.size();
};

/// Draws one kind of delay. Boost's distributions, unlike the standard ones, are the same
/// everywhere.
class DelaySampler {
 public:
  DelaySampler(double mean, const DelayLaw& law) : mean_(mean), law_(law) {}
  explicit DelaySampler(const Delay& delay) : DelaySampler(1 / delay.rate.value(), delay.law) {}

  bool is_exponential() const { return law_.kind == DelayLaw::Kind::exponential; }

  double operator()(DelayStream& stream) const {
    if (mean_ == 0) {
      return 0;
    }
    return mean_ * (is_exponential() ? stream.exponential() : shaped(stream.words()));
  }

 private:
  /// With mean 1.
  double shaped(Stream& stream) const;

  double mean_;
  DelayLaw law_;
};

}  // namespace cachechain
