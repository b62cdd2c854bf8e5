#pragma once

#include <functional>
#include <span>
#include <vector>

namespace cachechain {

/// A node of the 31-point Gauss–Kronrod rule on [0, 1].
struct QuadratureNode {
  double at = 0;
  double kronrod = 0;
  /// The weight in the embedded 15-point Gauss rule, or 0. The rules' difference estimates the
  /// error.
  double gauss = 0;
};

/// In rising order.
std::span<const QuadratureNode> quadrature_nodes();

struct Integrals {
  std::vector<double> values;
  /// The estimate for the worst of them.
  double error = 0;
};

/// Writes many functions' values at x, and returns their error if they are integrals themselves.
using Integrands = std::function<double(double x, std::span<double> values)>;

/// Integrates `count` functions at shared nodes, halving panels of at most `widest` until the
/// estimate is within `tolerance` or stops falling.
Integrals integrate(const Integrands& integrands, std::size_t count, double low, double high,
                    double widest, double tolerance);

}  // namespace cachechain
