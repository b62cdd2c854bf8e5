#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace cachechain {

/// The time from a request to the next one for the same content. It is uniform within each of some
/// bins, and infinite after the content's last request.
class GapLaw {
 public:
  /// The law up to some time.
  struct Point {
    /// The probability that the next request has come.
    double ended = 0;
    /// The mean of the gap or that time, whichever is less.
    double waited = 0;
  };

  /// Bin k lies between `stretch` times edges k and k + 1, and has the weight `counts[k]`. An
  /// infinite gap has the weight `lasts`, which is above 0.
  GapLaw(std::span<const std::uint64_t> edges, std::span<const std::uint64_t> counts,
         std::uint64_t lasts, double stretch);

  /// The probability that a request is its content's last.
  double last() const { return last_; }
  /// The bins' edges, from 0 to the longest finite gap.
  const std::vector<double>& edges() const { return edges_; }
  double longest() const { return edges_.back(); }
  /// The probability of bin k.
  double share_of(std::size_t bin) const { return points_[bin + 1].ended - points_[bin].ended; }

  /// `time` is finite.
  Point at(double time) const;
  /// The same for a gap that is known to be finite. Both are 0 if no gap is.
  Point finite_at(double time) const {
    const double within = std::min(time, longest());
    const Point all = at(within);
    const double scale = last_ < 1 ? 1 / (1 - last_) : 0;
    return {scale * all.ended, scale * (all.waited - last_ * within)};
  }
  double density_at(double time) const;
  /// The gap that this share of the finite gaps is shorter than. There must be some.
  double quantile(double share) const;
  /// The mean of a gap that counts as 0 if it is infinite.
  double mean_finite() const { return points_.back().waited - last_ * longest(); }

 private:
  std::size_t bin_of(double time) const;

  double last_;
  std::vector<double> edges_{0};
  /// By edge. The density holds from that edge to the next.
  std::vector<Point> points_{{}};
  std::vector<double> densities_;
};

}  // namespace cachechain
