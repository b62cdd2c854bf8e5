#pragma once

#include <Eigen/Core>
#include <functional>

namespace cachechain {

using Vector = Eigen::VectorXd;

/// A x = b as the iteration sees it: products only, so no matrix need be stored. A is the negated
/// generator of a chain, its transpose, or a part of either.
struct LinearSystem {
  /// Writes out = M⁻¹ in, for a rough inverse M⁻¹ of A, and product = A · out. Gauss–Seidel gets
  /// both for little more than one.
  std::function<void(const Vector& in, Vector& out, Vector& product)> precondition;
  /// Writes b − A x, and returns a proved bound on the error of whatever the caller wants from x.
  std::function<double(const Vector& x, Vector& residual)> judge;
  /// A has rank n − 1, and a residual that is the same everywhere is as good as none.
  bool singular = false;
};

/// Improves x by BiCGSTAB until `judge` is within `target` or stops falling. Returns its last
/// verdict, which is of the final x; the caller must compare it with what it needs.
double iterate(const LinearSystem& system, Vector& x, double target);

/// How many vectors `iterate` holds besides x.
constexpr int iteration_vectors = 7;

}  // namespace cachechain
