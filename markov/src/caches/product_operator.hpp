#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "src/caches/product_factor.hpp"
#include "src/chain/krylov.hpp"

namespace cachechain {

/// The order in which the product takes the caches: an identical pair, if any, comes last.
std::vector<std::size_t> product_order(const CacheSystem& system);
bool ends_in_mirror_pair(const CacheSystem& system);

/// P = Σ_i q_i ⊗_k ((1 − p_k) I + p_k A_ik) from the small tables A_ik alone. A vector is laid out
/// in rows: the last cache runs along a row and the others choose it. If the last two caches are
/// identical only the lower triangle is kept.
class ProductOperator {
 public:
  /// The factors are in `product_order`.
  ProductOperator(const CacheSystem& system, std::vector<ProductFactor> factors,
                  std::span<const double> miss_weights, std::size_t threads);

  Eigen::Index size() const { return offset_of(rows_); }
  /// How many roundings an entry of a product may have seen.
  double roundings() const;

  /// out = P h.
  void step(const Vector& h, Vector& out) { multiply(h, out, false); }
  /// The same, counting only the steps on which the user misses.
  void step_with_miss(const Vector& h, Vector& out) { multiply(h, out, true); }
  /// By state: the probability that the user misses, and that the state stays as it is.
  Vector miss_probabilities() const;
  Vector stay_probabilities() const;

 private:
  using Factor = ProductFactor;
  /// Rows, each with its weight.
  using Blend = std::vector<std::pair<std::size_t, double>>;

  Eigen::Index offset_of(std::size_t row) const;
  std::size_t length_of(std::size_t row) const;
  template <class Work>
  void for_row_blocks(Work work) const;
  template <class Term>
  Vector sum_of_products(const std::vector<double>& weights, Term term) const;

  void multiply(const Vector& h, Vector& out, bool misses_only);
  const double* unfolded(const Vector& h);
  void rows_reached(std::size_t row, std::size_t content, bool misses_only, Blend& blend) const;
  void add_last_move(std::size_t content, bool misses_only, const Vector& blended,
                     std::span<double> out) const;

  std::vector<Factor> factors_;
  std::vector<double> q_;
  std::vector<double> miss_weights_;
  std::size_t rows_ = 1;
  bool triangular_;
  std::size_t threads_;
  Vector square_;
};

}  // namespace cachechain
