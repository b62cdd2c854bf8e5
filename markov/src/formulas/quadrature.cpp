#include "src/formulas/quadrature.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>

#include "base/task.hpp"

namespace cachechain {
namespace {

std::vector<QuadratureNode> make_nodes() {
  using Kronrod = boost::math::quadrature::gauss_kronrod<double, 31>;
  using Gauss = boost::math::quadrature::gauss<double, 15>;
  std::vector<QuadratureNode> nodes;
  // Boost lists the half from the centre outwards; every second node is also Gauss's.
  for (int i = -15; i <= 15; ++i) {
    const int j = std::abs(i);
    nodes.push_back({.at = (1 + std::copysign(Kronrod::abscissa().at(j), i)) / 2,
                     .kronrod = Kronrod::weights().at(j) / 2,
                     .gauss = j % 2 == 0 ? Gauss::weights().at(j / 2) / 2 : 0});
  }
  return nodes;
}

/// Each halving adds to the nodes that there are to do.
struct NodeCount {
  double done = 0;
  double planned = 0;
  Task task{"integrating", planned};
};

void add_panel(const Integrands& integrands, double low, double width, double tolerance,
               int halvings_left, Integrals& total, NodeCount& nodes) {
  const std::size_t count = total.values.size();
  std::vector<double> values(count);
  std::vector<double> sum(count);
  std::vector<double> difference(count);
  double inner_error = 0;
  for (const QuadratureNode& node : quadrature_nodes()) {
    inner_error += width * node.kronrod * integrands(low + width * node.at, values);
    nodes.task.reach(++nodes.done, nodes.planned);
    for (std::size_t i = 0; i < count; ++i) {
      sum[i] += width * node.kronrod * values[i];
      difference[i] += width * (node.kronrod - node.gauss) * values[i];
    }
  }
  const double error =
      std::abs(std::ranges::max(difference, {}, [](double x) { return std::abs(x); }));
  if (error > std::max(tolerance, 1e-15) && halvings_left > 0) {
    values = sum = difference = std::vector<double>();
    nodes.planned += 2 * quadrature_nodes().size();
    add_panel(integrands, low, width / 2, tolerance / 2, halvings_left - 1, total, nodes);
    add_panel(integrands, low + width / 2, width / 2, tolerance / 2, halvings_left - 1, total,
              nodes);
    return;
  }
  std::ranges::transform(total.values, sum, total.values.begin(), std::plus());
  total.error += error + inner_error;
}

}  // namespace

std::span<const QuadratureNode> quadrature_nodes() {
  static const std::vector<QuadratureNode> nodes = make_nodes();
  return nodes;
}

Integrals integrate(const Integrands& integrands, std::size_t count, double low, double high,
                    double widest, double tolerance) {
  Integrals total{.values = std::vector<double>(count)};
  const int panels = static_cast<int>(std::ceil((high - low) / widest));
  NodeCount nodes{.planned = 1.0 * panels * quadrature_nodes().size()};
  for (int panel = 0; panel < panels; ++panel) {
    const double width = (high - low) / panels;
    add_panel(integrands, low + panel * width, width, tolerance / panels, 8, total, nodes);
  }
  return total;
}

}  // namespace cachechain
