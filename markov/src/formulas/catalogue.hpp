#pragma once

#include <span>
#include <vector>

#include <functional>
#include <memory>
#include <optional>
#include "models/content_terms.hpp"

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
    /// What its nodes' counts add up to, unless it is merged.
    std::size_t contents = 0;
    /// The least and the greatest q among those.
    double low = 0;
    double high = 0;
    bool interpolated = false;
    /// Then it is interpolated in q, not in log q.
    bool merged = false;
  };

  /// A panel keeps its distinct values if they are at most `order`, or if it has at most
  /// `most_kept` contents. The popularity remembers the nodes, for the other capacities of a curve.
  CompressedCatalogue(const Popularity& popularity, std::size_t order, std::size_t most_kept = 0);

  /// The same for some of the contents, or with 0 for those that are to be left out.
  CompressedCatalogue(std::vector<double> probabilities, std::size_t order, std::size_t most_kept);

  /// By node, what takes the place of its count in a sum of weight(content) · f(q). The catalogue
  /// must not be merged.
  std::vector<double> weighed(const std::function<double(Content)>& weight) const;

  /// With a lower order in the interpolated panels. That needs no pass over the contents.
  CompressedCatalogue coarsened(std::size_t order) const;
  /// With the panels below `rare` merged into one, for an f with f(0) = 0 that is smooth in q
  /// there. An exact catalogue stays as it is, and so does one in which that would gain little.
  CompressedCatalogue merged_below(double rare) const;

  /// Both in order of rising q.
  std::span<const Node> nodes() const { return nodes_; }
  std::span<const Panel> panels() const { return panels_; }
  /// How many contents they stand for.
  std::size_t contents() const { return contents_; }
  /// Whether no panel is interpolated, so that nothing was lost.
  bool is_exact() const;

  /// f at each content, from f at each node. A content with q = 0 gets `unrequested`.
  std::vector<double> by_content(std::span<const double> at_nodes, double unrequested = 0) const;
  /// The same at each of the popularity's terms.
  std::vector<double> by_term(const ContentTerms& terms, std::span<const double> at_nodes,
                              double unrequested) const;
  /// f at the nodes of a catalogue of the same popularity that keeps at least the same values.
  std::vector<double> at_nodes_of(const CompressedCatalogue& finer,
                                  std::span<const double> at_nodes) const;

 private:
  /// By the place of a q in its list. An empty function gives 1.
  using Weight = std::function<double(Content)>;

  std::span<const double> listed() const;
  void compress(std::span<const double> q, const Weight& count);
  /// Sets the nodes of the interpolated panels.
  void weigh_chebyshev_nodes(std::span<const double> q, const Weight& weight,
                             std::span<Node> nodes) const;
  std::vector<double> interpolate(std::span<const double> at_nodes, std::span<const double> q,
                                  double unrequested) const;

  /// The catalogue is of a popularity, or else of its own probabilities.
  std::optional<Popularity> popularity_;
  std::shared_ptr<const std::vector<double>> probabilities_;
  std::size_t contents_ = 0;
  std::size_t order_;
  std::size_t most_kept_;
  std::vector<Node> nodes_;
  std::vector<Panel> panels_;
};

using CatalogueNodes = std::span<const CompressedCatalogue::Node>;
/// A value for each node of the catalogue.
using AtNodes = std::vector<double>;

}  // namespace cachechain
