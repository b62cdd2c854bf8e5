#include "models/network/routes.hpp"

#include <fmt/format.h>

#include <boost/graph/betweenness_centrality.hpp>
#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/property_map/function_property_map.hpp>
#include <numeric>

#include "base/memory_limit.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

using Graph = boost::compressed_sparse_row_graph<>;

Graph graph_of(const std::vector<NodeId>& heads, std::size_t nodes) {
  std::vector<std::pair<std::size_t, std::size_t>> arcs;
  arcs.reserve(heads.size());
  for (ArcId arc = 0; arc < heads.size(); ++arc) {
    arcs.emplace_back(heads[arc ^ 1], heads[arc]);
  }
  return {boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(), nodes};
}

std::vector<std::uint32_t> centrality_ranks(const Graph& graph, std::size_t routers) {
  if (1.0 * num_vertices(graph) * num_edges(graph) > 1e10) {
    throw Refused(fmt::format(
        "betweenness on {} nodes would take too long; use a smaller topology or another strategy",
        grouped(num_vertices(graph))));
  }
  std::vector<double> betweenness(num_vertices(graph));
  // The algorithm adds to each node's value once for each source, which shows how far it is.
  const Task task("finding the betweenness", 1.0 * betweenness.size() * betweenness.size());
  Pace pace;
  brandes_betweenness_centrality(graph, boost::make_function_property_map<std::size_t, double&>(
                                            [&](std::size_t node) -> double& {
                                              pace.step();
                                              return betweenness[node];
                                            }));
  std::vector<NodeId> order(routers);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](NodeId router) { return betweenness[router]; });
  std::vector<std::uint32_t> ranks(routers, 1);
  for (std::size_t i = 1; i < routers; ++i) {
    // Sums in another order must not break a tie.
    const bool higher = betweenness[order[i]] > betweenness[order[i - 1]] * (1 + 1e-11);
    ranks[order[i]] = ranks[order[i - 1]] + (higher ? 1 : 0);
  }
  return ranks;
}

}  // namespace

Routes::Routes(const NetworkSystem& system)
    : routers_(system.network().topology.routers().size()),
      origins_(system.spreads_contents() ? routers_ : 1),
      centrality_(routers_, 1) {
  const Network& network = system.network();
  require_memory(4.0 * routers_ * origins_,
                 fmt::format("routing between {} routers", grouped(routers_)),
                 "give one " + Remedy{"origin"});
  const auto link = [&](NodeId from, NodeId to) { heads_.insert(heads_.end(), {to, from}); };
  for (const auto& [a, b] : network.topology.links()) {
    link(a, b);
  }
  for (const std::size_t router : network.topology.next_to_origin()) {
    link(router, routers_);
  }
  for (std::size_t origin = 0; origin < origins_ && network.topology.next_to_origin().empty();
       ++origin) {
    link(network.origin.value_or(origin), routers_ + origin);
  }
  for (const std::size_t router : network.topology.clients()) {
    client_arcs_.push_back(heads_.size());
    link(routers_ + origins_ + clients() - 1, router);
  }

  const Graph graph = graph_of(heads_, routers_ + origins_ + clients());
  next_.assign(routers_ * origins_, ~ArcId{0});
  Task task("routing", origins_);
  for (std::size_t origin = 0; origin < origins_; ++origin) {
    task.advance();
    std::vector<std::uint32_t> distance(num_vertices(graph));
    breadth_first_search(
        graph, routers_ + origin,
        visitor(make_bfs_visitor(record_distances(distance.data(), boost::on_tree_edge()))));
    for (ArcId arc = 0; arc < arcs(); ++arc) {
      if (const NodeId from = head(arc ^ 1);
          is_router(from) && distance[head(arc)] < distance[from]) {
        ArcId& best = next_[origin * routers_ + from];
        best = best >= arcs() || head(arc) < head(best) ? arc : best;
      }
    }
  }
  if (network.strategy.kind == Strategy::Kind::betweenness) {
    centrality_ = centrality_ranks(graph, routers_);
  }
}

std::vector<NodeId> Routes::path(std::size_t client, std::size_t origin) const {
  std::vector<NodeId> passed;
  for (NodeId node = head(from_client(client)); is_router(node);
       node = head(toward(origin, node))) {
    passed.push_back(node);
  }
  return passed;
}

}  // namespace cachechain
