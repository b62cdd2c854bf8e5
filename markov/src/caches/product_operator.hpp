#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "src/caches/product_row.hpp"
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
  /// How many roundings of h's largest entry an entry of a product may be off by. Sharing the last
  /// cache's moves is several times as quick, and rounds more.
  double roundings(bool shares) const;

  /// out = h − P h.
  void change(const Vector& h, Vector& out, bool shares);
  void change(const RoughVector& h, RoughVector& out);
  /// out = P h, counting only the steps on which the user misses.
  void step_with_miss(const Vector& h, Vector& out);
  /// By state: the probability that the user misses, and that the state stays as it is.
  Vector miss_probabilities() const;
  Vector stay_probabilities() const;

 private:
  using Factor = ProductFactor;

  Eigen::Index offset_of(std::size_t row) const;
  std::size_t length_of(std::size_t row) const;
  template <class Work>
  void for_row_blocks(Work work) const;
  template <class Term>
  Vector sum_of_products(const std::vector<double>& weights, Term term) const;

  template <class Values>
  void multiply(const Values& h, Values& out, bool misses_only, const SharedMoves* shared);
  template <class Values>
  const typename Values::Scalar* unfolded(const Values& h);
  void rows_reached(std::size_t row, std::size_t content, bool misses_only, Blend& blend) const;

  std::vector<Factor> factors_;
  std::vector<double> q_;
  std::vector<double> miss_weights_;
  std::size_t rows_ = 1;
  bool triangular_;
  std::size_t threads_;
  std::optional<SharedMoves> shared_;
  /// Room for the whole rows, in either precision.
  Eigen::Matrix<unsigned char, Eigen::Dynamic, 1> square_;
};

}  // namespace cachechain
