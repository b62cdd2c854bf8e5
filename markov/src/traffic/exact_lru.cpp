#include "src/traffic/exact_lru.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "base/sum.hpp"
#include "base/task.hpp"

namespace cachechain {
namespace {

/// A Poisson count is further from its mean than this many standard deviations, and this margin,
/// with a probability below 1e-18.
constexpr double poisson_deviations = 9;
constexpr double poisson_margin = 45;

/// Where any class's density may change, up to `end`.
std::vector<double> all_gap_edges(const Traffic& traffic, double end) {
  std::vector<double> edges{end};
  for (const TrafficClass& one : traffic.classes()) {
    std::ranges::copy_if(one.gaps.edges(), std::back_inserter(edges),
                         [&](double edge) { return edge < end; });
  }
  std::ranges::sort(edges);
  edges.erase(std::ranges::unique(edges).begin(), edges.end());
  return edges;
}

/// The probability that a content is still in an LRU cache, some time after its request. The other
/// contents that were requested meanwhile have a Poisson law, and must be fewer than the capacity.
class LruSurvival {
 public:
  LruSurvival(const Traffic& traffic, double capacity)
      : traffic_(traffic),
        capacity_(capacity),
        reach_(poisson_deviations * std::sqrt(capacity) + poisson_margin) {}

  /// Its integral over a stretch in which no class's density changes. Adds its error to `error`.
  double integral(double start, double end, double& error) const {
    const double least = traffic_.working_set(start);
    const double most = traffic_.working_set(end);
    if (most < capacity_ - reach_) {
      return end - start;
    }
    if (least > capacity_ + reach_) {
      return 0;
    }
    const double middle = (start + end) / 2;
    if (most - least > 2 * std::sqrt(capacity_)) {
      return integral(start, middle, error) + integral(middle, end, error);
    }
    advance_task(0);
    // The working set is quadratic here, so three values give it.
    const double centre = traffic_.working_set(middle);
    const auto survival = [&](double x) {
      const double others = centre + x * (most - least) / 2 + x * x * ((most + least) / 2 - centre);
      return boost::math::gamma_q(capacity_, std::max(others, 0.0));
    };
    double own_error = 0;
    const double area = boost::math::quadrature::gauss_kronrod<double, 21>::integrate(
        survival, -1, 1, 0, 0, &own_error);
    error += own_error * (end - middle);
    return area * (end - middle);
  }

 private:
  const Traffic& traffic_;
  double capacity_;
  double reach_;
};

}  // namespace

ByClass exact_lru_misses(const Traffic& traffic, std::uint64_t capacity, double idle) {
  const std::vector<TrafficClass>& classes = traffic.classes();
  const std::vector<double> edges = all_gap_edges(traffic, std::min(traffic.longest_gap(), idle));
  const LruSurvival survival(traffic, capacity);
  ByClass misses{
      .values = std::vector<double>(classes.size(), 1),
      .error = 16 * roundoff *
               (edges.size() + std::sqrt(std::min<double>(capacity, traffic.longest_gap())))};
  for (std::size_t edge = 0; edge + 1 < edges.size(); ++edge) {
    double error = 0;
    const double area = survival.integral(edges[edge], edges[edge + 1], error);
    double densest = 0;
    for (std::size_t j = 0; j < classes.size(); ++j) {
      const double density = classes[j].gaps.density_at((edges[edge] + edges[edge + 1]) / 2);
      misses.values[j] = std::max(misses.values[j] - density * area, 0.0);
      densest = std::max(densest, density);
    }
    misses.error += densest * error;
  }
  return misses;
}

}  // namespace cachechain
