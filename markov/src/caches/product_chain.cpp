#include "src/caches/product_chain.hpp"

#include "base/sum.hpp"
#include "base/task.hpp"
#include "markov/caches/reduction.hpp"
#include "src/caches/product_operator.hpp"
#include "src/chain/variance.hpp"

namespace cachechain {
namespace {

// Solves h − P h = r − g. Whatever h is, the long-run mean of r lies in the range of r + P h − h.
// `stays` is the mean number of steps that each state lasts, as the preconditioner.
Bounded product_mean(ProductOperator& chain, const RoughVector& stays, const Vector& reward,
                     double target, double weight_error, Vector& h) {
  // A chain with longer stays needs long rounds, which single precision would cut short.
  constexpr float longest_rough_stay = 10;
  // Smaller vectors fit the processor's cache anyway.
  constexpr Eigen::Index least_rough_states = 20'000;
  const double largest_reward = reward.lpNorm<Eigen::Infinity>();
  Bounded mean;
  LinearSystem system{.singular = true};
  system.precondition = [&](const Vector& in, Vector& out, Vector& product) {
    out = in.cwiseProduct(stays.cast<double>());
    chain.change(out, product, true);
  };
  if (chain.size() >= least_rough_states && stays.maxCoeff() <= longest_rough_stay) {
    system.precondition_roughly = [&](const RoughVector& in, RoughVector& out,
                                      RoughVector& product) {
      out = in.cwiseProduct(stays);
      chain.change(out, product);
    };
  }
  system.judge = [&](const Vector& x, Vector& residual) {
    const double largest = x.lpNorm<Eigen::Infinity>();
    const auto rounding = [&](bool shares) {
      return (chain.roundings(shares) * roundoff + weight_error) * (largest + largest_reward);
    };
    // The bound is always computed in doubles. Sharing moves (shared_moves.hpp) is quicker but
    // rounds more, so near the limits of precision the bound comes from the plain sum.
    const bool shares = largest > 0 && rounding(true) < target / 20;
    if (largest == 0) {
      residual = reward;
    } else {
      chain.change(x, residual, shares);
      residual = reward - residual;
    }
    const double least = residual.minCoeff();
    const double most = residual.maxCoeff();
    mean.value = (most + least) / 2;
    return (most - least) / 2 + rounding(shares);
  };
  advance_task(0);
  make_room_in(h, chain.size());
  h.setZero();
  mean.error = iterate(system, h, target);
  return mean;
}

}  // namespace

double product_states(const CacheSystem& system) {
  double states = 1;
  double side = 1;
  for (const std::size_t k : product_order(system)) {
    side = factor_states(system, k);
    states *= side;
  }
  return ends_in_mirror_pair(system) && std::isfinite(states) ? states / side * (side + 1) / 2
                                                              : states;
}

double product_state_bytes(const CacheSystem& system) {
  double tables = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    tables += factor_bytes(system, k);
  }
  const int vectors = iteration_vectors + 3 + (ends_in_mirror_pair(system) ? 2 : 0);
  return 8.0 * vectors + tables / product_states(system);
}

ProductAnswer solve_product(const CacheSystem& system, const CacheSystem& whole,
                            const SolveOptions& options) {
  std::vector<ProductFactor> factors;
  for (const std::size_t k : product_order(system)) {
    std::optional<ProductFactor> factor = factor_of(system, k);
    if (!factor) {
      return {.user_miss = {.error = HUGE_VAL}};
    }
    factors.push_back(std::move(*factor));
  }
  ProductOperator chain(system, std::move(factors), miss_weights<double>(whole), options.threads);
  const double weight_error = miss_weight_error(whole);
  const RoughVector stays =
      (1 - chain.stay_probabilities().array()).max(1e-14).inverse().cast<float>();
  Vector reward = chain.miss_probabilities();
  Vector h;
  ProductAnswer answer{
      .user_miss = product_mean(chain, stays, reward, options.tolerance, weight_error, h),
      .states = static_cast<std::uint64_t>(chain.size())};
  if (!(answer.user_miss.error <= options.tolerance)) {
    return answer;
  }
  const Task task("finding the variance", 1);
  const double g = answer.user_miss.value;
  chain.step_with_miss(h, reward);
  reward -= g * h;
  answer.asymptotic_variance = variance_from(g, [&](double target) {
    return product_mean(chain, stays, reward, target, weight_error, h);
  });
  return answer;
}

}  // namespace cachechain
