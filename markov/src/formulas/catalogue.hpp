#pragma once

#include <span>
#include <vector>

#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// The requested contents as a few nodes, for functions f that are smooth in log q: the sum of
/// count · f(q) over the nodes stands for the sum of f(q_i) over the contents.
///
/// log q is cut into panels about 1 wide. In each, f is interpolated at `order` Chebyshev points,
/// unless the panel has so few distinct values that they can be its nodes.
class CompressedCatalogue {
 public:
  struct Node {
    double q = 0;
    /// Where f is interpolated this is no whole number, and it may be negative.
    double count = 0;
  };

  struct Panel {
    std::size_t first_node = 0;
    std::size_t nodes = 0;
    /// What its nodes' counts add up to.
    std::size_t contents = 0;
    /// The least and the greatest q among those.
    double low = 0;
    double high = 0;
    bool interpolated = false;
  };

  /// A panel keeps its distinct values if they are at most `order`, or at most `most_kept`.
  CompressedCatalogue(Popularity popularity, std::size_t order, std::size_t most_kept = 0);

  /// Both in order of rising q.
  std::span<const Node> nodes() const { return nodes_; }
  std::span<const Panel> panels() const { return panels_; }
  /// Whether no panel is interpolated, so that nothing was lost.
  bool is_exact() const;

  /// f at each content, from f at each node. A content with q = 0 gets `unrequested`.
  std::vector<double> by_content(std::span<const double> at_nodes, double unrequested = 0) const;
  /// f at the nodes of a catalogue of the same popularity that keeps at least the same values.
  std::vector<double> at_nodes_of(const CompressedCatalogue& finer,
                                  std::span<const double> at_nodes) const;

 private:
  void place_chebyshev_nodes(std::size_t order);
  std::vector<double> interpolate(std::span<const double> at_nodes, std::span<const double> q,
                                  double unrequested) const;

  Popularity popularity_;
  std::vector<Node> nodes_;
  std::vector<Panel> panels_;
};

}  // namespace cachechain
