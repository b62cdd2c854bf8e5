#include "models/traffic/gap_law.hpp"

#include <algorithm>
#include <numeric>

namespace cachechain {

GapLaw::GapLaw(std::span<const std::uint64_t> edges, std::span<const std::uint64_t> counts,
               std::uint64_t lasts, double stretch) {
  const double total = std::accumulate(counts.begin(), counts.end(), lasts);
  last_ = lasts / total;
  std::uint64_t ended = 0;
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    const double width = stretch * edges[bin + 1] - edges_.back();
    const double still_waiting = (total - ended - counts[bin] / 2.0) / total;
    ended += counts[bin];
    edges_.push_back(stretch * edges[bin + 1]);
    points_.push_back({ended / total, points_.back().waited + width * still_waiting});
    densities_.push_back(counts[bin] / total / width);
  }
  densities_.push_back(0);
}

std::size_t GapLaw::bin_of(double time) const {
  return std::upper_bound(edges_.begin() + 1, edges_.end(), time) - edges_.begin() - 1;
}

GapLaw::Point GapLaw::at(double time) const {
  const std::size_t bin = bin_of(time);
  const double beyond = time - edges_[bin];
  const double more = densities_[bin] * beyond;
  const Point& start = points_[bin];
  const double still_waiting = bin + 1 == edges_.size() ? last_ : 1 - start.ended - more / 2;
  return {start.ended + more, start.waited + beyond * still_waiting};
}

double GapLaw::density_at(double time) const { return densities_[bin_of(time)]; }

double GapLaw::quantile(double share) const {
  share *= points_.back().ended;
  const auto above = std::ranges::upper_bound(points_, share, {}, &Point::ended);
  if (above == points_.end()) {
    return longest();
  }
  const std::size_t bin = above - points_.begin() - 1;
  return edges_[bin] + (share - points_[bin].ended) / densities_[bin];
}

}  // namespace cachechain
