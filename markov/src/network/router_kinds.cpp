#include "src/network/router_kinds.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "base/task.hpp"

namespace cachechain {
namespace {

/// The routers as one origin's requests pass them. They form a tree below that origin.
struct OriginTree {
  OriginTree(const Routes& routes, std::size_t origin) : children(routes.routers()) {
    for (NodeId router = 0; router < routes.routers(); ++router) {
      const NodeId parent = routes.head(routes.toward(origin, router));
      (routes.is_router(parent) ? children[parent] : downwards).push_back(router);
    }
    for (std::size_t at = 0; at < downwards.size(); ++at) {
      const std::vector<NodeId>& below = children[downwards[at]];
      downwards.insert(downwards.end(), below.begin(), below.end());
    }
  }

  std::vector<std::vector<NodeId>> children;
  /// Each router comes after its parent.
  std::vector<NodeId> downwards;
};

std::vector<std::size_t> clients_at_routers(const Routes& routes) {
  std::vector<std::size_t> clients(routes.routers());
  for (std::size_t client = 0; client < routes.clients(); ++client) {
    ++clients[routes.head(routes.from_client(client))];
  }
  return clients;
}

/// Gives equal lists the same number, in order of first appearance.
class ListNumbers {
 public:
  std::size_t operator()(std::vector<std::uint64_t> list) {
    return numbers_.try_emplace(std::move(list), numbers_.size()).first->second;
  }

 private:
  std::map<std::vector<std::uint64_t>, std::size_t> numbers_;
};

}  // namespace

std::vector<double> shares_passing(const Routes& routes) {
  const std::vector<std::size_t> clients = clients_at_routers(routes);
  std::vector<double> shares(routes.routers());
  Task task("routing", routes.origins());
  for (std::size_t origin = 0; origin < routes.origins(); ++origin) {
    const OriginTree tree(routes, origin);
    std::vector<std::size_t> below = clients;
    for (std::size_t at = tree.downwards.size(); at-- > 0;) {
      const NodeId router = tree.downwards[at];
      for (const NodeId child : tree.children[router]) {
        below[router] += below[child];
      }
      shares[router] += 1.0 * below[router] / routes.clients() / routes.origins();
    }
    task.advance();
  }
  return shares;
}

// Two routers are alike if the trees below them have the same shape, and their parents are alike.
std::vector<std::size_t> kinds_of_routers(const Network& network, const Routes& routes) {
  std::vector<std::size_t> kinds(routes.routers());
  if (routes.origins() > 1) {
    std::iota(kinds.begin(), kinds.end(), 0);
    return kinds;
  }
  const OriginTree tree(routes, 0);
  const std::vector<std::size_t> clients = clients_at_routers(routes);
  std::vector<std::size_t> shapes(routes.routers());
  ListNumbers number_of_shape;
  for (std::size_t at = tree.downwards.size(); at-- > 0;) {
    const NodeId router = tree.downwards[at];
    std::vector<std::uint64_t> shape;
    for (const NodeId child : tree.children[router]) {
      shape.push_back(shapes[child]);
    }
    std::ranges::sort(shape);
    shape.insert(shape.end(),
                 {static_cast<std::size_t>(network.policy_of(router)), network.capacities[router],
                  clients[router], routes.centrality(router)});
    shapes[router] = number_of_shape(std::move(shape));
  }

  ListNumbers number_of_kind;
  for (const NodeId router : tree.downwards) {
    const NodeId parent = routes.head(routes.toward(0, router));
    kinds[router] =
        number_of_kind({shapes[router], routes.is_router(parent) ? kinds[parent] : SIZE_MAX});
  }
  return kinds;
}

}  // namespace cachechain
