#include "src/caches/product_chain.hpp"

#include <limits>

#include "base/sum.hpp"
#include "base/task.hpp"
#include "markov/caches/cache_states.hpp"
#include "markov/caches/reduction.hpp"
#include "models/cache_structure.hpp"
#include "src/caches/product_operator.hpp"

namespace cachechain {
namespace {

double factor_states(const CacheSystem& system, std::size_t k) {
  const std::size_t requested = system.popularity().requested();
  return keeps_cyclic_order(system, k)
             ? requested
             : arrangements(system.caches()[k].policy, system.slots(k), requested);
}

// Solves h − P h = r − g. Whatever h is, the long-run mean of r lies in the range of r + P h − h.
Bounded product_mean(ProductOperator& chain, const Vector& leaving, const Vector& reward,
                     double target, double weight_error, Vector& h) {
  Bounded mean;
  const LinearSystem system{.precondition =
                                [&](const Vector& in, Vector& out, Vector& product) {
                                  out = in.cwiseQuotient(leaving);
                                  chain.step(out, product);
                                  product = out - product;
                                },
                            .judge =
                                [&](const Vector& x, Vector& residual) {
                                  const double largest = x.lpNorm<Eigen::Infinity>();
                                  if (largest == 0) {
                                    residual = reward;
                                  } else {
                                    chain.step(x, residual);
                                    residual += reward - x;
                                  }
                                  mean.value = (residual.maxCoeff() + residual.minCoeff()) / 2;
                                  return (residual.maxCoeff() - residual.minCoeff()) / 2 +
                                         (chain.roundings() * roundoff + weight_error) *
                                             (largest + reward.lpNorm<Eigen::Infinity>());
                                },
                            .singular = true};
  h.setZero(chain.size());
  mean.error = iterate(system, h, target);
  return mean;
}

}  // namespace

double product_states(const CacheSystem& system) {
  double states = 1;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    states *= factor_states(system, k);
  }
  const double side = factor_states(system, product_order(system).back());
  return ends_in_mirror_pair(system) && std::isfinite(states) ? states / side * (side + 1) / 2
                                                              : states;
}

double product_state_bytes(const CacheSystem& system) {
  double tables = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const double width = system.caches()[k].policy == Policy::random ? system.slots(k) : 1;
    tables +=
        factor_states(system, k) * (50 + 2 * system.popularity().requested() * (1 + 4 * width));
  }
  const int vectors = iteration_vectors + 3 + (ends_in_mirror_pair(system) ? 2 : 0);
  return 8.0 * vectors + tables / product_states(system);
}

ProductAnswer solve_product(const CacheSystem& system, const CacheSystem& whole,
                            const SolveOptions& options) {
  ProductOperator chain(system, miss_weights<double>(whole), options.threads);
  const double weight_error = miss_weight_error(whole);
  const Vector leaving = (1 - chain.stay_probabilities().array()).max(1e-14);
  Vector reward = chain.miss_probabilities();
  Vector h;
  ProductAnswer answer{
      .user_miss = product_mean(chain, leaving, reward, options.tolerance, weight_error, h)};
  if (!(answer.user_miss.error <= options.tolerance)) {
    return answer;
  }
  // With X the miss indicator, X + h(next) − h − g is a martingale difference. Its mean square is
  // g (1 − g) + 2 E[X h(next) − g h], and that mean takes one more, rougher, solution.
  const Task task("finding the variance", 1);
  const double g = answer.user_miss.value;
  chain.step_with_miss(h, reward);
  reward -= g * h;
  const double independent = std::max(g * (1 - g), 0.0);
  const Bounded excess = product_mean(chain, leaving, reward, 1e-4 * independent, weight_error, h);
  const double variance = independent + 2 * excess.value;
  if (2 * excess.error <= 1e-2 * variance) {
    answer.asymptotic_variance = variance;
  }
  return answer;
}

}  // namespace cachechain
