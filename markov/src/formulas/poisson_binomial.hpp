#pragma once

#include <span>
#include <vector>

namespace cachechain {

/// A trial's two probabilities. Both are kept, since either may be too close to 1 to give the
/// other.
struct Toss {
  double yes = 0;
  double no = 1;
};

/// The number K of successes in independent trials, and what is left when one trial is taken out.
class PoissonBinomial {
 public:
  /// The questions below are all about the count `c`.
  PoissonBinomial(std::span<const Toss> trials, std::size_t c);

  /// P(K = c).
  double exactly() const { return mass_from_c_.empty() ? 0 : mass_from_c_.front(); }
  /// P(the trials other than this one have c − 1 successes).
  double others_one_short(Toss trial) const;
  /// P(the trials other than this one have fewer than c successes).
  double others_fewer(Toss trial) const;

 private:
  /// By j: P(K = c − 1 − j), P(K ≤ c − 1 − j), P(K = c + j) and P(K > c + j).
  std::vector<double> mass_below_c_;
  std::vector<double> at_most_;
  std::vector<double> mass_from_c_;
  std::vector<double> more_than_;
};

}  // namespace cachechain
