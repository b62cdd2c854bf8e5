#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "src/formulas/catalogue.hpp"

namespace cachechain {

/// A content's probabilities of adding to neither of two counts, to the first alone, to the second
/// alone and to both. All are kept, since any may be too close to 1 to give the others.
using Toss = std::array<double, 4>;

/// For questions about one count, which is then both the first and the second.
inline Toss single_toss(double yes, double no) { return {no, 0, 0, yes}; }

/// A sum of independent terms that each stray by at most 1 exceeds its mean by this much with a
/// probability of at most e^−depth.
double bennett_reach(double variance, double depth);

/// Two counts X and Y, to which each content adds independently. Every question is about the
/// *others*: the counts without one content. It is answered for a content at each node.
class Counts {
 public:
  /// Past this depth only rounding is left.
  static constexpr double full_depth = 38;
  /// An estimate of what is neglected: a few tails, and the frequencies past the last.
  static double error_at(double depth) { return 20 * std::exp(-depth); }

  /// Where a sum of the others surely lies, whichever content is left out.
  struct Range {
    std::int64_t low = 0;
    std::int64_t high = 0;

    std::int64_t size() const { return high - low + 1; }
  };

  /// One toss for each node. What has a probability below e^−depth is neglected.
  Counts(const CompressedCatalogue& catalogue, std::vector<Toss> tosses, double depth);

  /// Of X, of Y and of Y − X.
  Range first() const { return range_of({0, 1, 0, 1}); }
  Range second() const { return range_of({0, 0, 1, 1}); }
  Range lead() const { return range_of({0, -1, 1, 0}); }

  /// P(X < a and Y < b).
  std::vector<double> others_below(std::int64_t a, std::int64_t b) const;

  // For single tosses.
  /// P(X < a).
  std::vector<double> others_below(std::int64_t a) const;
  /// P(X = a − fewer). Answers for the same `a` share the rounding of its phases.
  std::vector<double> others_exactly(std::int64_t a, int fewer = 0) const;
  /// This alone is about all the contents.
  bool mean_is_below(std::int64_t a) const;

 private:
  /// What each of a toss's outcomes adds to a sum.
  using Steps = std::array<int, 4>;
  struct Moments;

  Moments moments_of(const Steps& steps) const;
  Range range_of(const Steps& steps) const;
  Counts first_alone() const;
  Counts swapped() const;

  const CompressedCatalogue* catalogue_;
  std::vector<Toss> tosses_;
  double depth_;
};

}  // namespace cachechain
