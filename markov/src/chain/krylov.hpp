#pragma once

#include <Eigen/Core>
#include <functional>

#include "base/huge_pages.hpp"

namespace cachechain {

using Vector = Eigen::VectorXd;
using RoughVector = Eigen::VectorXf;

/// Gives a vector its size, on huge pages where it is large. Its values are not set.
template <class Values>
void make_room_in(Values& vector, Eigen::Index size) {
  if (vector.size() != size) {
    vector.resize(size);
    prefer_huge_pages(vector.data(), size * sizeof(vector[0]));
  }
}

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
  /// `precondition` in single precision, which halves the memory and its traffic. It may be empty.
  /// It serves for as long as it helps: the judge's bound holds however x was found.
  std::function<void(const RoughVector& in, RoughVector& out, RoughVector& product)>
      precondition_roughly;
};

/// Improves x by BiCGSTAB until `judge` is within `target` or stops falling. Returns its last
/// verdict, which is of the final x; the caller must compare it with what it needs.
double iterate(const LinearSystem& system, Vector& x, double target);

/// The most vectors that `iterate` holds besides x.
constexpr int iteration_vectors = 7;

}  // namespace cachechain
