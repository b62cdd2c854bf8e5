#pragma once

#include <cstdint>
#include <vector>

#include "cachechain/models/network_system.hpp"

namespace cachechain {

using NodeId = std::uint32_t;
/// One direction of a link. `arc ^ 1` is the other.
using ArcId = std::uint32_t;

/// A system's whole graph, with the way from every router to every origin. Nodes are the routers,
/// then the origins (one per router if contents are spread), then the clients.
class Routes {
 public:
  explicit Routes(const NetworkSystem& system);

  std::size_t routers() const { return routers_; }
  std::size_t origins() const { return origins_; }
  std::size_t clients() const { return client_arcs_.size(); }
  std::size_t arcs() const { return heads_.size(); }

  bool is_router(NodeId node) const { return node < routers_; }
  /// The node that an arc leads to.
  NodeId head(ArcId arc) const { return heads_[arc]; }
  ArcId from_client(std::size_t client) const { return client_arcs_[client]; }
  /// On a fewest-hop path; ties go to the lowest-numbered next node.
  ArcId toward(std::size_t origin, NodeId router) const {
    return next_[origin * routers_ + router];
  }
  /// The routers that a request passes, from the client's on.
  std::vector<NodeId> path(std::size_t client, std::size_t origin) const;
  /// At least 1, and higher for higher betweenness; equal where that is equal. Known only under the
  /// strategy that uses it.
  std::uint32_t centrality(NodeId router) const { return centrality_[router]; }

 private:
  std::size_t routers_;
  std::size_t origins_;
  std::vector<NodeId> heads_;
  std::vector<ArcId> client_arcs_;
  std::vector<ArcId> next_;
  std::vector<std::uint32_t> centrality_;
};

}  // namespace cachechain
