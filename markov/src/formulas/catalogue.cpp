#include "src/formulas/catalogue.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include <fmt/format.h>
#include <numeric>
#include "base/sum.hpp"
#include "base/task.hpp"
#include "models/popularity_memory.hpp"

namespace cachechain {
namespace {

using CataloguePanel = CompressedCatalogue::Panel;

// A double's bits rise by 2^52 with each doubling, so a slot spans a factor of about 2^1.5. It is
// twelve whole steps of popularity, so the counts of a slot's terms add up to an integer.
constexpr std::size_t panel_slot(double q) {
  return std::bit_cast<std::uint64_t>(q) / (std::uint64_t{3} << 51);
}
constexpr std::size_t panel_slots = panel_slot(1) + 1;

/// Contents of one panel, gathered so that their arithmetic is done side by side.
struct PanelBatch {
  static constexpr int most = 64;
  using Values = Eigen::Array<double, most, 1>;

  /// Where they lie, with the panel scaled to [−1, 1]. Places past `size` mean nothing.
  Values positions(const CataloguePanel& panel) const {
    if (panel.merged) {
      return (q - panel.low) * (2 / (panel.high - panel.low)) - 1;
    }
    return (q.max(panel.low) / panel.low).log() * (2 / std::log(panel.high / panel.low)) - 1;
  }

  Values q = Values::Zero();
  std::array<std::size_t, most> index{};
  int size = 0;
};

/// Calls `use(panel's number, batch)` until it has had every positive q. Each goes to the nearest
/// panel, since listed probabilities and condensed ones may differ by a rounding.
template <class Use>
void for_panel_batches(std::span<const double> q, std::span<const CataloguePanel> panels, Use use) {
  // Where each panel gives way to the next, and by slot the first panel that may take its q.
  std::vector<double> borders(panels.size(), HUGE_VAL);
  std::vector<std::size_t> first_panel_in(panel_slots);
  for (std::size_t p = 1; p < panels.size(); ++p) {
    borders[p - 1] = std::midpoint(panels[p - 1].high, panels[p].low);
    std::fill(first_panel_in.begin() + panel_slot(borders[p - 1]) + 1, first_panel_in.end(), p);
  }
  std::vector<PanelBatch> batches(panels.size());
  Pace pace;
  for (std::size_t i = 0; i < q.size(); ++i) {
    pace.step();
    if (q[i] > 0) {
      std::size_t p = first_panel_in[panel_slot(q[i])];
      while (q[i] > borders[p]) {
        ++p;
      }
      PanelBatch& batch = batches[p];
      batch.q[batch.size] = std::clamp(q[i], panels[p].low, panels[p].high);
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

/// Among nodes in rising order, the place of the one nearest to q.
std::size_t nearest_node(CatalogueNodes nodes, double q) {
  const std::size_t above =
      std::ranges::lower_bound(nodes, q, {}, &CompressedCatalogue::Node::q) - nodes.begin();
  const bool is_below =
      above == nodes.size() || (above > 0 && q - nodes[above - 1].q < nodes[above].q - q);
  return is_below ? above - 1 : above;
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

// A node's count is the sum over the contents of its Lagrange polynomial, which follows from the
// moments Σ T_k(x_i).
void place_chebyshev_nodes(const CataloguePanel& panel, const Eigen::VectorXd& moments,
                           std::span<CompressedCatalogue::Node> nodes) {
  const Eigen::MatrixXd transform = chebyshev_transform(panel.nodes);
  for (std::size_t j = 0; j < panel.nodes; ++j) {
    const double share = (1 + std::cos(chebyshev_angle(j, panel.nodes))) / 2;
    const double q = panel.merged ? std::lerp(panel.low, panel.high, share)
                                  : panel.low * std::pow(panel.high / panel.low, share);
    nodes[panel.first_node + j] = {.q = q, .count = transform.col(j).dot(moments)};
  }
}

/// Clenshaw's recurrence for Σ coefficient_k T_k(x).
PanelBatch::Values chebyshev_series(const Eigen::VectorXd& coefficients,
                                    const PanelBatch::Values& x) {
  // Two steps at a time, so that no array is copied.
  const PanelBatch::Values twice = 2 * x;
  const auto coefficient = [&](Eigen::Index k) {
    return k < coefficients.size() ? coefficients[k] : 0;
  };
  PanelBatch::Values odd = PanelBatch::Values::Zero();
  PanelBatch::Values even = odd;
  for (Eigen::Index k = coefficients.size() / 2 * 2; k > 0; k -= 2) {
    even = coefficient(k) + twice * odd - even;
    odd = coefficients[k - 1] + twice * even - odd;
  }
  return coefficients[0] + x * odd - even;
}

}  // namespace

CompressedCatalogue::CompressedCatalogue(const Popularity& popularity, std::size_t order,
                                         std::size_t most_kept)
    : popularity_(popularity),
      contents_(popularity.requested()),
      order_(order),
      most_kept_(most_kept) {
  using Parts = std::pair<std::vector<Node>, std::vector<Panel>>;
  std::tie(nodes_, panels_) = std::any_cast<Parts>(
      PopularityMemory::recall(popularity, fmt::format("catalogue {} {}", order, most_kept), [&] {
        const ContentTerms terms = ContentTerms::fewest(popularity);
        compress(terms.probabilities(),
                 terms.are_listed() ? Weight() : std::bind_front(&ContentTerms::count, &terms));
        return Parts(nodes_, panels_);
      }));
}

CompressedCatalogue::CompressedCatalogue(std::vector<double> probabilities, std::size_t order,
                                         std::size_t most_kept)
    : probabilities_(std::make_shared<const std::vector<double>>(std::move(probabilities))),
      contents_(probabilities_->size() - std::ranges::count(*probabilities_, 0.0)),
      order_(order),
      most_kept_(most_kept) {
  compress(*probabilities_, {});
}

std::span<const double> CompressedCatalogue::listed() const {
  return popularity_ ? popularity_->probabilities() : *probabilities_;
}

std::vector<double> CompressedCatalogue::weighed(
    const std::function<double(Content)>& weight) const {
  std::vector<Node> nodes = nodes_;
  std::ranges::for_each(nodes, [](Node& node) { node.count = 0; });
  const std::span<const double> q = listed();
  const Task task("weighing the contents", 2.0 * q.size());
  weigh_chebyshev_nodes(q, weight, nodes);
  for_panel_batches(q, panels_, [&](std::size_t p, const PanelBatch& batch) {
    const auto kept = std::span(nodes).subspan(panels_[p].first_node, panels_[p].nodes);
    for (int b = 0; b < batch.size && !panels_[p].interpolated; ++b) {
      kept[nearest_node(kept, batch.q[b])].count += weight(batch.index[b]);
    }
  });
  std::vector<double> sums(nodes.size());
  std::ranges::transform(nodes, sums.begin(), &Node::count);
  return sums;
}

void CompressedCatalogue::compress(std::span<const double> q, const Weight& count) {
  struct Slot {
    Panel panel{.low = 1};
    double contents = 0;
    std::vector<Node> values;
  };
  std::vector<Slot> slots(panel_slots);
  const Task task("compressing the catalogue", 2.0 * q.size());
  Pace pace;
  for (std::size_t i = 0; i < q.size(); ++i) {
    pace.step();
    if (q[i] == 0) {
      continue;
    }
    auto& [panel, contents, values] = slots[panel_slot(q[i])];
    const double own = count ? count(i) : 1;
    contents += own;
    panel.low = std::min(panel.low, q[i]);
    panel.high = std::max(panel.high, q[i]);
    if (!panel.interpolated) {
      auto place = std::ranges::lower_bound(values, q[i], {}, &Node::q);
      if (place == values.end() || place->q != q[i]) {
        place = values.insert(place, {.q = q[i]});
      }
      place->count += own;
      panel.interpolated = values.size() > order_ && contents > most_kept_;
    }
  }
  for (auto& [panel, contents, values] : slots) {
    if (!values.empty()) {
      panel.contents = std::llround(contents);
      panel.first_node = nodes_.size();
      panel.nodes = panel.interpolated ? order_ : values.size();
      nodes_.insert(nodes_.end(), values.begin(), values.begin() + panel.nodes);
      panels_.push_back(panel);
    }
  }
  if (!is_exact()) {
    weigh_chebyshev_nodes(q, count, nodes_);
  }
}

// The nodes sum polynomials of a lower degree exactly, so they have the contents' moments.
CompressedCatalogue CompressedCatalogue::coarsened(std::size_t order) const {
  CompressedCatalogue coarse = *this;
  coarse.order_ = order;
  coarse.nodes_.clear();
  for (Panel& panel : coarse.panels_) {
    const std::span<const Node> own = nodes().subspan(panel.first_node, panel.nodes);
    panel.first_node = coarse.nodes_.size();
    if (panel.interpolated) {
      Eigen::VectorXd moments = Eigen::VectorXd::Zero(order);
      for (std::size_t k = 0; k < order; ++k) {
        for (std::size_t j = 0; j < own.size(); ++j) {
          moments[k] += own[j].count * std::cos(k * chebyshev_angle(j, own.size()));
        }
      }
      panel.nodes = order;
      coarse.nodes_.resize(panel.first_node + order);
      place_chebyshev_nodes(panel, moments, coarse.nodes_);
    } else {
      coarse.nodes_.insert(coarse.nodes_.end(), own.begin(), own.end());
    }
  }
  return coarse;
}

// It is f / q that is interpolated, so the error grows with these contents' total probability and
// not with their number.
CompressedCatalogue CompressedCatalogue::merged_below(double rare) const {
  const auto kept =
      std::ranges::find_if(panels_, [&](const Panel& panel) { return panel.high > rare; });
  Panel tail{.low = panels_.front().low, .interpolated = true, .merged = true};
  std::size_t replaced = 0;
  for (const Panel& panel : std::span(panels_.begin(), kept)) {
    tail.contents += panel.contents;
    tail.high = panel.high;
    replaced += panel.nodes;
  }
  if (is_exact() || replaced < 2 * order_ || tail.contents <= most_kept_) {
    return *this;
  }
  tail.nodes = order_;
  Eigen::VectorXd moments = Eigen::VectorXd::Zero(order_);
  for (const Node& node : nodes().first(replaced)) {
    const double x = std::clamp(2 * (node.q - tail.low) / (tail.high - tail.low) - 1, -1.0, 1.0);
    for (std::size_t k = 0; k < order_; ++k) {
      moments[k] += node.count * node.q * std::cos(k * std::acos(x));
    }
  }
  CompressedCatalogue merged = *this;
  merged.nodes_.erase(merged.nodes_.begin() + order_, merged.nodes_.begin() + replaced);
  place_chebyshev_nodes(tail, moments, merged.nodes_);
  for (Node& node : std::span(merged.nodes_).first(order_)) {
    node.count /= node.q;
  }
  merged.panels_ = {tail};
  for (Panel panel : std::span(kept, panels_.end())) {
    panel.first_node -= replaced - order_;
    merged.panels_.push_back(panel);
  }
  return merged;
}

void CompressedCatalogue::weigh_chebyshev_nodes(std::span<const double> q, const Weight& weight,
                                                std::span<Node> nodes) const {
  std::vector<std::vector<Sum<>>> moments(panels_.size(), std::vector<Sum<>>(order_));
  for_panel_batches(q, panels_, [&](std::size_t p, const auto& batch) {
    if (panels_[p].interpolated) {
      const PanelBatch::Values x = batch.positions(panels_[p]);
      const PanelBatch::Values twice = 2 * x;
      PanelBatch::Values even = PanelBatch::Values::Zero();
      even.head(batch.size) = 1;
      for (int b = 0; weight && b < batch.size; ++b) {
        even[b] = weight(batch.index[b]);
      }
      PanelBatch::Values odd = even * x;
      for (std::size_t k = 0; k < order_; ++k) {
        PanelBatch::Values& term = k % 2 == 0 ? even : odd;
        moments[p][k] += term.sum();
        term = twice * (k % 2 == 0 ? odd : even) - term;
      }
    }
  });
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    if (panels_[p].interpolated) {
      Eigen::VectorXd sums(order_);
      std::ranges::transform(moments[p], sums.begin(), &Sum<>::value);
      place_chebyshev_nodes(panels_[p], sums, nodes);
    }
  }
}

bool CompressedCatalogue::is_exact() const {
  return std::ranges::none_of(panels_, &Panel::interpolated);
}

std::vector<double> CompressedCatalogue::by_content(std::span<const double> at_nodes,
                                                    double unrequested) const {
  return interpolate(at_nodes, listed(), unrequested);
}

std::vector<double> CompressedCatalogue::by_term(const ContentTerms& terms,
                                                 std::span<const double> at_nodes,
                                                 double unrequested) const {
  return interpolate(at_nodes, terms.are_listed() ? listed() : terms.probabilities(), unrequested);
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
        values[batch.index[b]] = at_nodes[panel.first_node + nearest_node(kept, batch.q[b])];
      }
    }
  });
  return values;
}

}  // namespace cachechain
