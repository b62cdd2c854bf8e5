#include "src/approximation/following/pushes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cachechain {
namespace {

/// The total over the sets that have just `wanted` among the rows `among`.
double rate_of_sets(const std::vector<double>& pushes, std::size_t among, std::size_t wanted) {
  double total = 0;
  for (std::size_t set = 1; set < pushes.size(); ++set) {
    total += (set & among) == wanted ? pushes[set] : 0;
  }
  return total;
}

void scale_sets_to(double rate, std::vector<double>& pushes, std::size_t among,
                   std::size_t wanted) {
  const double total = rate_of_sets(pushes, among, wanted);
  for (std::size_t set = 1; set < pushes.size() && total > 0; ++set) {
    if ((set & among) == wanted) {
      pushes[set] = pushes[set] / total * rate;
    }
  }
}

}  // namespace

// Let D be how much further a content has gone through one cache than through the other, when the
// faster lets it go. A miss in both is linear in |D|, so the rows must keep E|D|. On a lattice of
// step h, Var D is h E|D| while D is seldom a step from 0, and (π/2) ((E|D|)² − (E D)²) once it is
// near normal; the root of the sum of their squares joins the two.
double overlap_of_rows(const Aging& one, const Aging& other, double overlap) {
  const double fastest = std::max(one.speed, other.speed);
  const double u = one.speed / fastest;
  const double v = other.speed / fastest;
  const double covariance = overlap * std::min(u / other.pushes, v / one.pushes);
  const double most_in_rows = std::min(u / other.places, v / one.places);
  if (one.places == 1 || other.places == 1) {
    // An exponential stay has no fixed end for the other to be near.
    return std::min(covariance / most_in_rows, 1.0);
  }
  const double variance = u / one.pushes + v / other.pushes - 2 * covariance;
  const double step2 = std::pow(std::min(one.pushes, other.pushes), -2);
  const double row_step2 = std::pow(std::min(one.places, other.places), -2);
  const double drift2 = (u - v) * (u - v);
  const double unexplained = std::max(variance * variance - drift2 * step2, 0.0);
  const double distance2 =
      drift2 +
      2 * unexplained / (step2 + std::hypot(step2, std::numbers::pi * std::sqrt(unexplained)));
  const double row_variance = std::sqrt(variance * variance + distance2 * (row_step2 - step2));
  return std::clamp((u / one.places + v / other.places - row_variance) / 2 / most_in_rows, 0.0,
                    1.0);
}

// Iterative proportional fitting, which assumes the least about three rows or four.
std::vector<double> pushes_by_set(const std::vector<double>& rates, const Overlaps& overlaps) {
  std::vector<double> pushes(std::size_t{1} << rates.size(), std::ranges::max(rates));
  const int rounds = rates.size() > 2 ? 200 : 1;
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t l = 0; l < rates.size(); ++l) {
      for (std::size_t k = 0; k < l; ++k) {
        const double shared = overlaps[k][l] * std::min(rates[k], rates[l]);
        const std::size_t both = 1U << k | 1U << l;
        scale_sets_to(shared, pushes, both, both);
        scale_sets_to(rates[k] - shared, pushes, both, 1U << k);
        scale_sets_to(rates[l] - shared, pushes, both, 1U << l);
      }
    }
  }
  // The overlaps may not all be possible at once. Each row's own rate comes first.
  for (std::size_t k = 0; k < rates.size(); ++k) {
    const std::size_t row = 1U << k;
    const double excess = rate_of_sets(pushes, row, row) - rates[k];
    const double dropped = std::max(excess, 0.0) / (rates[k] + std::abs(excess));
    for (std::size_t set = row; set < pushes.size(); set = (set + 1) | row) {
      pushes[set ^ row] += dropped * pushes[set];
      pushes[set] *= 1 - dropped;
    }
    pushes[row] += std::max(-excess, 0.0);
  }
  return pushes;
}

}  // namespace cachechain
