#include "src/approximation/following/overlap.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

/// Σ f(node) over the contents.
template <class Term>
double over_contents(CatalogueNodes nodes, Term term) {
  double sum = 0;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    sum += nodes[node].count * term(node);
  }
  return sum;
}

double insertion_rate(const FollowedCache& cache, CatalogueNodes nodes) {
  return cache.delivery *
         over_contents(nodes, [&](std::size_t n) { return nodes[n].q * cache.absent(n); });
}

// An LRU cache is pushed once by each distinct content that reaches it, whatever it holds. So two
// overlap as their counts of such contents within the shorter stay covary, as a share of the most
// that those could.
double overlap_of_lru_caches(const FollowedCache& one, const FollowedCache& other,
                             CatalogueNodes nodes) {
  const double p = one.delivery;
  const double r = other.delivery;
  const auto covariance = [&](double reaching_both) {
    return over_contents(nodes, [&](std::size_t n) {
      const double requests = std::min(one.exposures[n] / p, other.exposures[n] / r);
      return std::exp((reaching_both - p - r) * requests) * -std::expm1(-reaching_both * requests);
    });
  };
  const double most = covariance(std::min(p, r));
  return most > 0 ? std::clamp(covariance(p * r) / most, 0.0, 1.0) : 1;
}

// How much a content's chance insertions add to the variance of a stay in a FIFO cache, where a
// Poisson stream of pushes adds 1. A popular content adds less: had it not come in now, it soon
// would have. What the cache takes in, it lets go after T and takes in again at the rate q. So a
// disturbance of frequency ω changes a content's occupancy in proportion to R = 1 / (1 + q T W),
// with W = (1 − e^(−iωT)) / (iωT). The cache stays full, so its evictions shift by R over the mean
// R of what it holds, and a stay sums those shifts with the weight |W|².
AtNodes fifo_gains(const FollowedCache& cache, CatalogueNodes nodes) {
  // In ωT. Beyond the last, every R is near 1 or has little weight.
  constexpr double step = 0.1;
  constexpr int frequencies = 2000;
  AtNodes gains(nodes.size(), 1);
  std::vector<std::complex<double>> responses(nodes.size());
  for (int j = 0; j < frequencies; ++j) {
    const std::complex<double> turn(0, (j + 0.5) * step);
    const std::complex<double> window = (1.0 - std::exp(-turn)) / turn;
    std::complex<double> mean = 0;
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      responses[n] = 1.0 / (1.0 + cache.exposures[n] * window);
      mean += nodes[n].count * (1 - cache.absent(n)) / cache.capacity * responses[n];
    }
    const double weight = std::norm(window) * step / std::numbers::pi;
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      gains[n] += weight * (std::norm(responses[n]) / std::norm(mean) - 1);
    }
  }
  return gains;
}

// Where few pushes in a stay are in one FIFO cache alone, they come in bursts, between which the
// two caches are in step. That parts them less than a steady stream would. This is the share that
// counts, of `lone` such pushes of which `seeds` would come even without any drift. Its four
// constants are fitted to simulations of pairs; they are the only fitted ones in the method.
double share_felt_in_bursts(double lone, double seeds, double mean_occupancy) {
  const double steadiness = std::pow(seeds, 0.28) * std::pow(1 + lone, 0.9);
  return steadiness / (steadiness + 5.5 * std::pow(mean_occupancy, 2.3));
}

// The secant method. `next` is rising, with a slope below 1 at the root.
double overlap_fixed_by(const std::function<double(double)>& next, double guess) {
  constexpr int most_steps = 60;
  double before = guess;
  double excess_before = next(before) - before;
  double overlap = before + excess_before;
  for (int step = 0; step < most_steps; ++step) {
    const double excess = next(overlap) - overlap;
    if (std::abs(excess) <= 1e-3 * (1.01 - overlap)) {
      return overlap + excess;
    }
    const double slope = (excess_before - excess) / (overlap - before);
    before = overlap;
    excess_before = excess;
    overlap = std::clamp(overlap + excess / (slope > 0.1 ? slope : 1), 0.0, 1.0);
  }
  throw NoAnswer("the approximation found no fixed point; use simulate");
}

}  // namespace

double overlap_of(const FollowedCache& one, const FollowedCache& other, CatalogueNodes nodes,
                  const std::function<AtNodes(double overlap)>& absent_from_both) {
  if (one.renews() && other.renews()) {
    return overlap_of_lru_caches(one, other, nodes);
  }
  const FollowedCache& rarer =
      insertion_rate(one, nodes) <= insertion_rate(other, nodes) ? one : other;
  const bool both_fifo = one.policy == Policy::fifo && other.policy == Policy::fifo;
  const AtNodes gains = both_fifo ? fifo_gains(rarer, nodes) : AtNodes(nodes.size(), 1);
  const auto lone_share = [&](double overlap) {
    const AtNodes both = absent_from_both(overlap);
    const double lone = over_contents(nodes, [&](std::size_t n) {
      return nodes[n].q * gains[n] *
             (rarer.delivery * rarer.absent(n) - one.delivery * other.delivery * both[n]);
    });
    return lone > 0 ? std::min(lone / insertion_rate(rarer, nodes), 1.0) : 0;
  };
  const double least_share = lone_share(1);
  const double mean_occupancy =
      over_contents(nodes, [&](std::size_t n) { return std::pow(1 - rarer.absent(n), 2); }) /
      rarer.capacity;
  const auto overlap_at = [&](double share) {
    return 1 - share * (both_fifo
                            ? share_felt_in_bursts(share * rarer.capacity,
                                                   least_share * rarer.capacity, mean_occupancy)
                            : 1);
  };
  return overlap_fixed_by([&](double overlap) { return overlap_at(lone_share(overlap)); },
                          1 - least_share);
}

}  // namespace cachechain
