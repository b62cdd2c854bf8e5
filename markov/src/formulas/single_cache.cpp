#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/sum.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "models/exact_popularity.hpp"
#include "src/formulas/characteristic_time.hpp"
#include "src/formulas/formulas.hpp"
#include "src/formulas/poisson_binomial.hpp"
#include "src/formulas/quadrature.hpp"

namespace cachechain {
namespace {

// A full cache holds exactly its capacity. Nothing above imposes that, so the gap measures error.
ContentMisses misses_from(std::vector<double> hits, std::size_t capacity, double error) {
  const double held = sum_of(hits);
  for (double& hit : hits) {
    hit = std::clamp(1 - hit, 0.0, 1.0);
  }
  return {.by_content = std::move(hits),
          .error = error + std::abs(held / capacity - 1) + 1e-15 * (10 + std::sqrt(capacity))};
}

}  // namespace

// A set is held in proportion to the product of its q_i. That is the law of independent trials with
// odds q_i T, given that C succeed. Any T serves; the one that makes C likely avoids underflow.
ContentMisses product_form_misses(const Popularity& popularity, std::size_t capacity) {
  const double time = characteristic_time(popularity, capacity, random_occupancy);
  std::vector<Toss> trials;
  for (const double q : popularity.probabilities()) {
    trials.push_back({.yes = random_occupancy(q * time), .no = 1 / (1 + q * time)});
  }
  const Task task("the product form", 2 * trials.size());
  const PoissonBinomial held(trials, capacity);
  advance_task(trials.size());
  Pace pace;
  std::vector<double> hits(trials.size());
  std::ranges::transform(trials, hits.begin(), [&](Toss trial) {
    pace.step();
    return trial.yes * held.others_one_short(trial) / held.exactly();
  });
  return misses_from(std::move(hits), capacity, 0);
}

// e[k] is the k-th elementary symmetric polynomial of the contents so far, and marked[k] is the sum
// of the same without one content, weighted by that content.
Rational exact_product_form(const CacheSystem& system, const std::vector<Rational>& weights) {
  const Cache& cache = system.caches().front();
  if (1.0 * cache.capacity * weights.size() * weights.size() > 2e7) {
    throw Refused("the fractions of this cache grow too long to finish; leave out --fractions");
  }
  const std::vector<Rational> q = exact_probabilities(system.popularity());
  std::vector<Rational> e(cache.capacity + 1, 0);
  std::vector<Rational> marked = e;
  e[0] = 1;
  Task task("summing fractions", q.size());
  for (std::size_t i = 0; i < q.size(); ++i) {
    task.advance();
    for (std::size_t k = cache.capacity; k > 0; --k) {
      marked[k] += q[i] * marked[k - 1] + weights[i] * e[k];
      e[k] += q[i] * e[k - 1];
    }
    marked[0] += weights[i];
  }
  const Rational p = exact(cache.delivery);
  return (1 - p) * marked[0] + p * marked.back() / e.back();
}

// Content i is held if fewer than C others came since its last request, t ago:
// hit_i = ∫ q_i e^(−q_i t) P(fewer than C others in t) dt, taken over log t.
ContentMisses lru_misses(const Popularity& popularity, std::size_t capacity, double tolerance) {
  const std::span<const double> q = popularity.probabilities();
  const auto [early, late] = filling_window(popularity, capacity);
  std::vector<Toss> trials(q.size());

  const auto integrands = [&](double log_time, std::span<double> values) {
    const double t = std::exp(log_time);
    Pace pace(0);
    for (std::size_t i = 0; i < q.size(); ++i) {
      pace.step();
      const double yes = lru_occupancy(q[i] * t);
      trials[i] = {.yes = yes, .no = yes < 0.5 ? 1 - yes : std::exp(-q[i] * t)};
    }
    const PoissonBinomial distinct(trials, capacity);
    for (std::size_t i = 0; i < q.size(); ++i) {
      values[i] = q[i] * t * trials[i].no * distinct.others_fewer(trials[i]);
    }
    return 0.0;
  };
  const double span = std::log(late / early);
  Integrals hits = integrate(integrands, q.size(), std::log(early), std::log(late),
                             std::min(span / 2.9, 4.0), tolerance / 8);
  for (std::size_t i = 0; i < q.size(); ++i) {
    hits.values[i] += lru_occupancy(q[i] * early);
  }
  return misses_from(std::move(hits.values), capacity, hits.error);
}

}  // namespace cachechain
