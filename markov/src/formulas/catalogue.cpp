#include "src/formulas/catalogue.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "base/sum.hpp"
#include "base/task.hpp"

namespace cachechain {
namespace {

using CataloguePanel = CompressedCatalogue::Panel;

// A double's bits rise by 2^52 with each doubling, so a slot spans a factor of about 2^1.5.
constexpr std::size_t panel_slot(double q) {
  return std::bit_cast<std::uint64_t>(q) / (std::uint64_t{3} << 51);
}
constexpr std::size_t panel_slots = panel_slot(1) + 1;

/// Contents of one panel, gathered so that their arithmetic is done side by side.
struct PanelBatch {
  static constexpr int most = 64;
  using Values = Eigen::Array<double, most, 1>;

  /// Their log q, with the panel scaled to [−1, 1]. Places past `size` mean nothing.
  Values positions(const CataloguePanel& panel) const {
    return (q.max(panel.low) / panel.low).log() * (2 / std::log(panel.high / panel.low)) - 1;
  }

  Values q = Values::Zero();
  std::array<std::size_t, most> index{};
  int size = 0;
};

/// Calls `use(panel's number, batch)` until it has had every positive q.
template <class Use>
void for_panel_batches(std::span<const double> q, std::span<const CataloguePanel> panels, Use use) {
  std::vector<std::size_t> panel_in(panel_slots);
  for (std::size_t p = 0; p < panels.size(); ++p) {
    panel_in[panel_slot(panels[p].low)] = p;
  }
  std::vector<PanelBatch> batches(panels.size());
  Pace pace;
  for (std::size_t i = 0; i < q.size(); ++i) {
    pace.step();
    if (q[i] > 0) {
      const std::size_t p = panel_in[panel_slot(q[i])];
      PanelBatch& batch = batches[p];
      batch.q[batch.size] = q[i];
      batch.index[batch.size++] = i;
      if (batch.size == PanelBatch::most) {
        use(p, batch);
        batch.size = 0;
      }
    }
  }
  for (std::size_t p = 0; p < panels.size(); ++p) {
    use(p, batches[p]);
  }
}

/// The j-th Chebyshev point, in rising order, is the cosine of this.
double chebyshev_angle(std::size_t j, std::size_t order) {
  return std::numbers::pi * (order - j - 0.5) / order;
}

/// Takes the values at the points to the coefficients of T_0, T_1, ... that interpolate them.
Eigen::MatrixXd chebyshev_transform(std::size_t order) {
  return Eigen::MatrixXd::NullaryExpr(order, order, [&](Eigen::Index k, Eigen::Index j) {
    return (k == 0 ? 1 : 2 * std::cos(k * chebyshev_angle(j, order))) / order;
  });
}

/// Clenshaw's recurrence for Σ coefficient_k T_k(x).
PanelBatch::Values chebyshev_series(const Eigen::VectorXd& coefficients,
                                    const PanelBatch::Values& x) {
  PanelBatch::Values next = PanelBatch::Values::Zero();
  PanelBatch::Values after = next;
  for (Eigen::Index k = coefficients.size() - 1; k > 0; --k) {
    after = coefficients[k] + 2 * x * next - after;
    next.swap(after);
  }
  return coefficients[0] + x * next - after;
}

}  // namespace

CompressedCatalogue::CompressedCatalogue(Popularity popularity, std::size_t order,
                                         std::size_t most_kept)
    : popularity_(std::move(popularity)) {
  struct Slot {
    Panel panel{.low = 1};
    std::vector<Node> values;
  };
  std::vector<Slot> slots(panel_slots);
  const Task task("compressing the catalogue", 2.0 * popularity_.size());
  Pace pace;
  for (const double q : popularity_.probabilities()) {
    pace.step();
    if (q == 0) {
      continue;
    }
    auto& [panel, values] = slots[panel_slot(q)];
    ++panel.contents;
    panel.low = std::min(panel.low, q);
    panel.high = std::max(panel.high, q);
    if (!panel.interpolated) {
      auto place = std::ranges::lower_bound(values, q, {}, &Node::q);
      if (place == values.end() || place->q != q) {
        place = values.insert(place, {.q = q});
      }
      ++place->count;
      panel.interpolated = values.size() > std::max(order, most_kept);
    }
  }
  for (auto& [panel, values] : slots) {
    if (panel.contents > 0) {
      panel.first_node = nodes_.size();
      panel.nodes = panel.interpolated ? order : values.size();
      nodes_.insert(nodes_.end(), values.begin(), values.begin() + panel.nodes);
      panels_.push_back(panel);
    }
  }
  if (!is_exact()) {
    place_chebyshev_nodes(order);
  }
}

// A node's count is the sum over the contents of its Lagrange polynomial, which follows from the
// moments Σ T_k(x_i).
void CompressedCatalogue::place_chebyshev_nodes(std::size_t order) {
  std::vector<std::vector<Sum<>>> moments(panels_.size(), std::vector<Sum<>>(order));
  for_panel_batches(popularity_.probabilities(), panels_, [&](std::size_t p, const auto& batch) {
    if (panels_[p].interpolated) {
      const PanelBatch::Values x = batch.positions(panels_[p]);
      PanelBatch::Values term = PanelBatch::Values::Zero();
      term.head(batch.size) = 1;
      PanelBatch::Values previous = term * x;
      for (Sum<>& moment : moments[p]) {
        moment += term.sum();
        previous = 2 * x * term - previous;
        term.swap(previous);
      }
    }
  });
  const Eigen::MatrixXd transform = chebyshev_transform(order);
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    const Panel& panel = panels_[p];
    for (std::size_t j = 0; panel.interpolated && j < order; ++j) {
      const double share = (1 + std::cos(chebyshev_angle(j, order))) / 2;
      Node& node = nodes_[panel.first_node + j];
      node = {.q = panel.low * std::pow(panel.high / panel.low, share)};
      for (std::size_t k = 0; k < order; ++k) {
        node.count += transform(k, j) * moments[p][k].value();
      }
    }
  }
}

bool CompressedCatalogue::is_exact() const {
  return std::ranges::none_of(panels_, &Panel::interpolated);
}

std::vector<double> CompressedCatalogue::by_content(std::span<const double> at_nodes,
                                                    double unrequested) const {
  return interpolate(at_nodes, popularity_.probabilities(), unrequested);
}

std::vector<double> CompressedCatalogue::at_nodes_of(const CompressedCatalogue& finer,
                                                     std::span<const double> at_nodes) const {
  std::vector<double> q(finer.nodes_.size());
  std::ranges::transform(finer.nodes_, q.begin(), &Node::q);
  return interpolate(at_nodes, q, 0);
}

std::vector<double> CompressedCatalogue::interpolate(std::span<const double> at_nodes,
                                                     std::span<const double> q,
                                                     double unrequested) const {
  std::vector<Eigen::VectorXd> coefficients(panels_.size());
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    if (const Panel& panel = panels_[p]; panel.interpolated) {
      coefficients[p] = chebyshev_transform(panel.nodes) *
                        Eigen::VectorXd::Map(&at_nodes[panel.first_node], panel.nodes);
    }
  }
  std::vector<double> values(q.size(), unrequested);
  const Task task("interpolating to the contents", q.size());
  for_panel_batches(q, panels_, [&](std::size_t p, const PanelBatch& batch) {
    const Panel& panel = panels_[p];
    if (panel.interpolated) {
      const PanelBatch::Values found = chebyshev_series(coefficients[p], batch.positions(panel));
      for (int b = 0; b < batch.size; ++b) {
        values[batch.index[b]] = found[b];
      }
    } else {
      const std::span<const Node> kept = nodes().subspan(panel.first_node, panel.nodes);
      for (int b = 0; b < batch.size; ++b) {
        const auto node = std::ranges::lower_bound(kept, batch.q[b], {}, &Node::q);
        values[batch.index[b]] = at_nodes[panel.first_node + (node - kept.begin())];
      }
    }
  });
  return values;
}

}  // namespace cachechain
